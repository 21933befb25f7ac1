from swelllib.reports._discover.wording import record
