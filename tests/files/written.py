"""Small files in other programs' formats, written for the project."""

import io

import ezdxf
import numpy as np
from openpyxl import Workbook

CLEAN = """\
point,x,y,x_nom,y_nom,position
A,10.012,-9.985,10,-10,0.1
B,60.032,10.005,60,10,0.1
C,1059.98,40.5,1060,40.5,0.25
"""
ROWS = [
    {"point": "A", "x": 10.012, "y": -9.985, "x_nom": 10, "y_nom": -10, "position": 0.1},
    {"point": "B", "x": 60.032, "y": 10.005, "x_nom": 60, "y_nom": 10, "position": 0.1},
    {"point": "C", "x": 1059.98, "y": 40.5, "x_nom": 1060, "y_nom": 40.5, "position": 0.25},
]

PC_DMIS = """\
PART NAME  : Bracket 7
SER NUMBER : 0042

DIM LOC1= POSITION OF CIRCLE CIR1  UNITS=MM
AX    NOMINAL       +TOL       -TOL      BONUS       MEAS        DEV     OUTTOL
X      10.000                                      10.012      0.012
Y     -10.000                                      -9.985      0.015
DF      8.100      0.200      0.100      0.040      8.040     -0.060      0.000 -#-------
TP        MMC      0.100                 0.040      0.038      0.038      0.000 --#------

DIM DIST1= 2D DISTANCE FROM CIRCLE CIR1 TO CIRCLE CIR2 (CENTER TO CENTER),NO_RADIUS  UNITS=MM
AX    NOMINAL       +TOL       -TOL       MEAS        DEV     OUTTOL
M      53.852      0.100      0.100     53.867      0.015      0.000 -----#---

DIM LOC2= POSITION OF CIRCLE CIR2  UNITS=MM
AX       MEAS    NOMINAL       +TOL       -TOL      BONUS        DEV     OUTTOL
X      60.032     60.000                                       0.032
Y      10.005     10.000                                       0.005
TP      0.065        RFS      0.100                 0.000      0.065      0.000 -----#---

DIM LOC3= LOCATION OF CIRCLE CIR2  UNITS=MM
AX    NOMINAL       +TOL       -TOL       MEAS        DEV     OUTTOL
D       6.000      0.050      0.050      6.010      0.010      0.000 -----#---

DIM LOC4= LOCATION OF POINT PNT1  UNITS=MM
AX    NOMINAL       +TOL       -TOL       MEAS        DEV     OUTTOL
X       0.000      0.050      0.050      0.010      0.010      0.000 -----#---
Y       5.000      0.050      0.050      5.010      0.010      0.000 -----#---
"""

CALYPSO = """\
planid|partnb|id|type|idsymbol|actual|nominal|uppertol|lowertol|deviation|exceed|featureid|comment|mmc|unit|
Lid|17|X Value_Bore 1|X|xValue|10.0120000|10.0000000|0.0500000|-0.0500000|0.0120000||Bore 1|||mm
Lid|17|Y Value_Bore 1|Y|yValue|-9.9850000|-10.0000000|0.0500000|-0.0200000|0.0150000||Bore 1
Lid|17|Diameter_Bore 1|D|diameter|8.1500000|8.0000000|0.2000000|0.1000000|0.1500000||Bore 1|||mm
Lid|17|Flatness1|Flat|gdtFlat|0.0040000|0.0000000|0.0100000||0.0040000||Top
Lid|17|Position2|TP|gdtPos2d|0.0650000|0.0000000|0.1000000|0.0000000|0.0650000||Bore 2
Lid|17|Position2.X|X|xValue|60.0320000|60.0000000|0.0000000|0.0000000|0.0320000||Bore 2
Lid|17|Position2.Y|Y|yValue|10.0050000|10.0000000|0.0000000|0.0000000|0.0050000||Bore 2
END
""".replace("|", "\t")

GERMAN = """\
Prüfbericht Halter
Bohrg.;Richtg.;Zeichnung;Gemessen am Teil;Abmaß oben;Abmaß unten
B1;X;10,000;10,012;;
;Y;10,000;9,985;;
;Durchm.;8,000;8,040;0,100;0,000
;Lage;0;0,038;0,100;
B2;X;60,000;60,032;;
;Y;10,000;10,005;;
;Lage;0;0,065;0,100;
"""


def workbook(**sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def drawing(draw, units=4):
    """`draw` gets the document and its model space."""
    document = ezdxf.new(units=units)
    draw(document, document.modelspace())
    stream = io.StringIO()
    document.write(stream)
    return stream.getvalue().encode()


def circles(centers, units=4, radius=1.0):
    return drawing(lambda _, space: [space.add_circle((each.real, each.imag), radius) for each in centers], units)


def hole(name, nominal, measured, axis="0 0 1", size=8.04, **callouts):
    """callouts: position and limits are XML for the definitions, kind is InternalExternal, target the size aimed at."""
    return {"name": name, "nominal": nominal, "measured": measured, "axis": axis, "size": size, **callouts}


def zone(value=0.1, condition="NONE", more="<ZoneShape><DiametricalZone/></ZoneShape>"):
    return f"<ToleranceValue>{value}</ToleranceValue><MaterialCondition>{condition}</MaterialCondition>{more}"


def limits(low, high, as_limit="false"):
    values = "".join(
        f"<{tag}>{each}</{tag}>" for tag, each in (("MaxValue", high), ("MinValue", low)) if each is not None
    )
    return f"<Tolerance>{values}<DefinedAsLimit>{as_limit}</DefinedAsLimit></Tolerance>"


def _position(hole):
    """As a measuring program reports it, across the hole's axis."""
    nominal, measured, axis = (np.array(hole[key].split(), float) for key in ("nominal", "measured", "axis"))
    return round(2 * float(np.linalg.norm(np.cross(measured - nominal, axis))), 3)


def qif(holes, parts=1, unit="mm", word="Measurement", more=""):
    """`word` is "Actual" for version 2. `more` goes into each part's results."""
    plan, results = [], [[] for _ in range(parts)]
    for number, each in enumerate(holes, 1):
        key = 100 * number
        plan.append(
            f'<CircleFeatureDefinition id="{key}"><InternalExternal>{each.get("kind", "INTERNAL")}</InternalExternal>'
            f"<Diameter>8</Diameter></CircleFeatureDefinition>\n"
            f'<CircleFeatureNominal id="{key + 1}"><FeatureDefinitionId>{key}</FeatureDefinitionId>'
            f"<Location>{each['nominal']}</Location><Normal>{each['axis']}</Normal></CircleFeatureNominal>\n"
            f'<CircleFeatureItem id="{key + 2}"><FeatureNominalId>{key + 1}</FeatureNominalId>'
            f"<FeatureName>{each['name']}</FeatureName></CircleFeatureItem>\n"
        )
        for part, lines in enumerate(results):
            lines.append(
                f'<CircleFeature{word} id="{key + 20 + part}"><FeatureItemId>{key + 2}</FeatureItemId>'
                f"<Location>{each['measured']}</Location><Diameter>{each['size']}</Diameter></CircleFeature{word}>\n"
            )
        values = {"Position": each.get("reported") or _position(each), "Diameter": each["size"]}
        for kind, given, at in (("Position", "position", key + 3), ("Diameter", "limits", key + 6)):
            if given not in each:
                continue
            tag = f"{kind}Characteristic"
            plan.append(
                f'<{tag}Definition id="{at}">{each[given]}</{tag}Definition>\n<{tag}Nominal id="{at + 1}">'
                f"<CharacteristicDefinitionId>{at}</CharacteristicDefinitionId>"
                f"<TargetValue>{each.get('target', 8)}</TargetValue></{tag}Nominal>\n"
                f'<{tag}Item id="{at + 2}"><FeatureItemIds><Id>{key + 2}</Id></FeatureItemIds>'
                f"<CharacteristicNominalId>{at + 1}</CharacteristicNominalId></{tag}Item>\n"
            )
            for part, lines in enumerate(results):
                lines.append(
                    f"<{tag}{word}><CharacteristicItemId>{at + 2}</CharacteristicItemId><Feature{word}Ids>"
                    f"<Id>{key + 20 + part}</Id></Feature{word}Ids><Value>{values[kind]}</Value></{tag}{word}>\n"
                )
    measured = "".join(
        f"<MeasurementResults>{''.join(lines)}{more}<ActualComponentIds><Id>{part + 10}</Id></ActualComponentIds>"
        f'</MeasurementResults><ActualComponent id="{part + 10}"><SerialNumber>S{part + 1}</SerialNumber>'
        "</ActualComponent>\n"
        for part, lines in enumerate(results)
    )
    return (
        '<?xml version="1.0"?>\n<QIFDocument xmlns="urn:qif">\n<FileUnits><PrimaryUnits><LinearUnit>'
        f"<SIUnitName>meter</SIUnitName><UnitName>{unit}</UnitName></LinearUnit></PrimaryUnits></FileUnits>\n"
        '<DatumDefinition id="1"><DatumLabel>A</DatumLabel></DatumDefinition><DatumReferenceFrame id="2"><Datums>'
        "<Datum><DatumDefinitionId>1</DatumDefinitionId></Datum></Datums></DatumReferenceFrame>\n"
        f"{''.join(plan)}<Results>{measured}</Results></QIFDocument>\n"
    )


TWO_HOLES = [
    hole("A", "10 -10 0", "10.012 -9.985 0.3", position=zone(0.1, "MAXIMUM"), limits=limits(-0.1, 0.3)),
    hole("B", "60 10 5", "60.032 10.005 5", axis="0 7e-15 -1", position=zone(0.2)),
]
