"""The cost model for each way of sizing."""

from functools import lru_cache

from ...electrical.loads import Supply
from ...model.pricing.prices import Prices
from .code_costs import CodeCostModel
from .cost_model import CostModel
from .lifecycle import Factors
from .table_costs import TableCostModel


@lru_cache(maxsize=32)
def cost_model_for(prices: Prices, worth: Factors, supply: Supply) -> CostModel:
    """Panels with the same supply get the same object, so that tables made from it are found in caches."""
    if supply.sizing == "table":
        return TableCostModel(prices, worth, supply)
    return CodeCostModel(prices, worth, supply)
