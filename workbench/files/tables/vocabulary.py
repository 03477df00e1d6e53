"""What the words in headings mean, in the languages that measuring programs speak."""


def each_word(**groups: str) -> dict[str, str]:
    return {word: meaning for meaning, words in groups.items() for word in words.split()}


_WORDS = each_word(
    x="x",
    y="y",
    z="z",
    r="r",
    diameter="d df dia diam diameter size durchmesser diametre diametro",
    position="tp position positions pos posn lage localisation posicao posicion posizione",
    measured="measured meas msd msr actual actuals act measurement result results ist istwert istmass gemessen "
    "messwert mesure mesuree reel medido real misurato reported atual",
    nominal="nominal nominals nom target basic theo theoretical design cad soll sollwert sollmass nennmass nennwert "
    "theorique nominale teorico",
    dev="err dev deviation delta diff abw abweichung abmass ecart desviacion desvio deviat",
    plus="plus",
    minus="minus",
    upper="upper up hi high u ob obere oberes o sup superior superieure",
    lower="lower low lo l unt untere unteres inf inferior inferieure",
    tol="tol tolerance tolerances toleranz tolerancia tolleranza zone allowed",
    both="plusminus",
    max="max maximum usl ogw osg",
    min="min minimum lsl ugw usg",
    limit="limit spec",
    filler="value val wert coord coordinate coordinates koordinate center centre hole of axis true location loc gdt",
)


def meanings_of(word: str) -> list[str | None]:
    """One meaning, or two for words run together, as in "xnom" and "uppertol"."""
    if word in _WORDS:
        return [_WORDS[word]]
    for cut in range(1, len(word)):
        first, second = word[:cut], word[cut:]
        if first in _WORDS and second in _WORDS and max(cut, len(second)) > 2:
            return [_WORDS[first], _WORDS[second]]
    return [None]
