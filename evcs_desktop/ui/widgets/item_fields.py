"""The fields that a tool's options share with the properties of what it draws."""

from .codecs import Flag, MoneyALength, Optional, Text
from .form import Field

KIND_NAMES = {
    "accessible": "Accessible",
    "excluded": "Excluded",
    "served": "Already served",
    "ordinary": "Ordinary",
}
ZONE_PRICE = Field(
    "price",
    "Price",
    Optional(MoneyALength(), "keep out"),
    "Takes the place of conduit and its labour. Empty keeps cable out.",
)
DRILLABLE = Field("drillable", "Cable may cross through a core hole", Flag())
NOTE_TEXT = Field("text", "Text", Text(500, required=True))
REQUIRED_SITE = Field("required", "A board must stand here", Flag())
