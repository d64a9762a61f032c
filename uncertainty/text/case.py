"""Upper and lower case."""


def fold_case(text: str) -> str:
    """Return the text in lower case, with the Turkish İ and ı as i. `str.casefold` keeps those apart."""
    return text.replace("İ", "i").casefold().replace("ı", "i")
