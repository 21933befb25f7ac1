from swelllib.reading import column_named
from swelllib.reports._rerun.answer import answer, show_answer
from swelllib.reports._rerun.charts import show_held_out, show_process
from swelllib.reports._rerun.formula import show_equation
from swelllib.reports._rerun.inputs import show_columns, show_record, show_warnings
from swelllib.reports._rerun.ranking import show_not_tried, show_ranking, show_unchecked
from swelllib.reports._rerun.review import Review
