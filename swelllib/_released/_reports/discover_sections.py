from swelllib.reports._discover import show_answer, show_exponents, show_ladder, show_reading, show_single
