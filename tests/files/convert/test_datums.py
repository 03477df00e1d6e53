"""Datum letters tied to the planes, lines and holes of a report, on a part that lay turned and shifted."""

import cmath
import math

import pytest

HOLES = {"H1": 20 + 20j, "H2": 80 + 20j, "H3": 80 + 50j}
TURN, SHIFT = cmath.rect(1, math.radians(0.4)), 0.7 - 0.5j


def report(off=0j):
    """DMIS results. H3 is `off` its place from the edges. The positions that the program gives are all good."""

    def feature(name, shape, place, way, wrong=0j):
        def line(kind, at, along):
            words = {
                "PLANE": f"CART,{at.real},{at.imag},0,{along.real},{along.imag},0",
                "LINE": f"UNBND,CART,{at.real},{at.imag},0,{along.real},{along.imag},0,0,0,1",
                "LINE,BND": f"CART,{at.real},{at.imag},0,{(at + 9 * along).real},{(at + 9 * along).imag},0,0,0,1",
                "CIRCLE": f"INNER,CART,{at.real},{at.imag},0,0,0,1,8",
            }
            return f"{kind}({name})=FEAT/{shape},{words[shape]}"

        return [line("F", place, way), line("FA", (place + wrong) * TURN + SHIFT, way * TURN)]

    lines = ["FILNAM/'PLATE',05.2", "UNITS/MM,ANGDEC"]
    lines += feature("FRONT", "PLANE", 50 + 0j, -1j) + feature("LEFT", "PLANE", 30j, -1 + 0j)
    lines += feature("EDGE", "LINE", 50 + 0j, -1 + 0j) + feature("SIDE", "LINE,BND", 10j, 1j)
    for name, place in HOLES.items():
        nominal, actual = feature(name, "CIRCLE", place, 0j, off * (name == "H3"))
        frame = "RFS,DAT(A),DAT(B),DAT(C)"
        lines += [f"OUTPUT/F({name}),T(P{name})", nominal, f"T(P{name})=TOL/POS,2D,0.2,{frame}"]
        lines += [f"OUTPUT/FA({name}),TA(P{name})", actual, f"TA(P{name})=TOL/POS,2D,0.01,INTOL,{frame}"]
    return "\n".join([*lines, "ENDFIL"])


@pytest.mark.parametrize("ties", [("B=FRONT", "C=LEFT"), ("B=EDGE", "C=SIDE"), ("B=LEFT", "C=FRONT"), ("B=H1", "C=H2")])
@pytest.mark.parametrize(("off", "verdict"), [(0.099j, "conforms"), (0.101j, "rework"), (-0.101, "rework")])
def test_positions_are_measured_from_the_tied_datums(saved, command, ties, off, verdict):
    flags = [word for tie in ties for word in ("--datum", tie)]
    found = command("align", saved(report(off), "plate.dmo"), *flags, "--json").json
    values = {each["feature"]: each["value"] for each in found["characteristics"]}
    assert values == pytest.approx({"H1": 0, "H2": 0, "H3": 2 * abs(off)}, abs=1e-5)
    assert (found["verdict"], found["rework"]) == (verdict, ["H3"] * (verdict == "rework"))


def test_untied_positions_are_the_files_own_and_the_pass_says_so(saved, command):
    found = command("align", saved(report(), "plate.dmo"), "--json").json
    assert {each["source"] for each in found["characteristics"]} == {"file"}
    assert (found["verdict"], [each["code"] for each in found["caveats"]]) == ("conforms", ["position-from-file"])


def test_a_misspelled_feature_is_named(saved, command):
    finished = command("align", saved(report(), "plate.dmo"), "--datum", "B=FRNT")
    assert (finished.status, 'datum B is "FRNT"' in finished.err, "FRONT" in finished.err) == (2, True, True)
