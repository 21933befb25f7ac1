from swelllib.reports._discover.charts import show_ladder, show_law
