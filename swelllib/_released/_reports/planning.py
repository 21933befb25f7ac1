from swelllib.reports._planning import draw, show_plan, show_worth
