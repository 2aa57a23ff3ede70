"""The linear methods. Each is a choice of slopes; to add one, write a module and list it here."""

from tightlift.methods.cupac import cupac
from tightlift.methods.cuped import cuped
from tightlift.methods.elastic_net import elastic_net, lasso
from tightlift.methods.in_experiment import in_experiment
from tightlift.methods.lin import lin
from tightlift.methods.pcr import pcr
from tightlift.methods.ridge import ridge
from tightlift.methods.tweedie import tweedie, two_step
from tightlift.stats.adjustment import LinearMethod, no_slopes

LINEAR_METHODS: dict[str, LinearMethod] = {
    "difference": no_slopes,
    "cuped": cuped,
    "lin": lin,
    "ridge": ridge,
    "lasso": lasso,
    "elastic_net": elastic_net,
    "pcr": pcr,
    "tweedie": tweedie,
    "two_step": two_step,
    "cupac": cupac,
    "in_experiment": in_experiment,
}
