"""The linear methods. To add one, write a module that chooses slopes, and give it a record here."""

from tightlift.methods.cupac import cupac
from tightlift.methods.cuped import cuped
from tightlift.methods.elastic_net import elastic_net, lasso
from tightlift.methods.in_experiment import in_experiment
from tightlift.methods.lin import lin
from tightlift.methods.pcr import pcr
from tightlift.methods.record import Linear
from tightlift.methods.ridge import ridge
from tightlift.methods.tweedie import tweedie, two_step
from tightlift.stats.adjustment import no_slopes

LINEAR = (
    Linear(name="difference", slopes=no_slopes, moments="own", description="The plain comparison of the arms."),
    Linear(
        name="cuped",
        slopes=cuped,
        moments="own",
        headline_rank=6,
        description="Allows for the metric's own value before the experiment.",
    ),
    Linear(
        name="lin",
        slopes=lin,
        moments="regression",
        headline_rank=2,
        description="Allows for all that was known beforehand.",
    ),
    Linear(
        name="ridge",
        slopes=ridge,
        moments="folds",
        headline_rank=1,
        description="Allows for all that was known beforehand, with a guard against overfitting.",
    ),
    Linear(
        name="lasso",
        slopes=lasso,
        moments="folds",
        headline_rank=4,
        description="Allows for the most telling things known beforehand.",
    ),
    Linear(
        name="elastic_net",
        slopes=elastic_net,
        moments="folds",
        headline_rank=3,
        description="A blend of ridge and lasso.",
    ),
    Linear(
        name="pcr",
        slopes=pcr,
        moments="folds",
        headline_rank=5,
        description="Allows for the main patterns in what was known beforehand.",
    ),
    Linear(
        name="tweedie",
        slopes=tweedie,
        moments="regression",
        fit="tweedie",
        serves_segments=False,
        serves_aa_tests=False,
        serves_plans=False,
        description="Uses a model made for amounts that are often zero.",
    ),
    Linear(
        name="two_step",
        slopes=two_step,
        moments="regression",
        fit="tweedie",
        serves_segments=False,
        serves_aa_tests=False,
        serves_plans=False,
        description="Allows for the predictions of the tweedie model.",
    ),
    Linear(
        name="cupac",
        slopes=cupac,
        moments="own",
        fit="trained",
        requires="prediction",
        serves_plans=False,
        description="Allows for a prediction of the metric from earlier data.",
    ),
    Linear(
        name="in_experiment",
        slopes=in_experiment,
        moments="folds",
        requires="in_experiment",
        serves_aa_tests=False,
        serves_plans=False,
        description="Also allows for activity during the experiment that the change leaves alone.",
    ),
)

LINEAR_METHODS = {method.name: method.slopes for method in LINEAR}
