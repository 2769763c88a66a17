//! The keys of a fit file.

use crate::document::Type::{Choice, Either, Integer, List, Map, Number, Path, Table, Text, Tuple};
use crate::document::{ANY, Key, Kind, Kinds, NON_NEGATIVE, POSITIVE, Range, Type};
use crate::protocol::specimen::{AXES, MODES};
use crate::spec::MATERIAL;
use crate::units::{ANGLE, NONE, PRESSURE};

pub static SCHEMA: Type = Table(&[
    Key::default(
        "format",
        Integer(1, 1),
        "1",
        "The version of the fit format.",
    ),
    Key::optional(
        "title",
        Text,
        "The report's heading. The default is the file's name.",
    ),
    Key::optional(
        "material",
        MATERIAL,
        "The law and the first start, as in a scenario.",
    ),
    Key::group(OWN_KEYS),
]);

/// The tables that a scenario does not have.
pub const OWN_KEYS: &[Key] = &[
    Key::default("fit", FIT, "{}", "What is varied, and how."),
    Key::optional("data", List(&DATA), "Files of stress against strain."),
    Key::optional("angles", List(&ANGLES), "Files of measured directions."),
];

const FIT: Type = Table(&[
    Key::optional(
        "hold",
        Either(&[Choice(&["all"]), List(&Text)]),
        "Keys of `[material]` that keep their values, such as `b_s`, `dispersion.fibre`, `k.3` or the whole of `k`.",
    ),
    Key::optional(
        "free",
        List(&Text),
        "The only keys to vary, in place of `hold`.",
    ),
    Key::optional(
        "bounds",
        Map(&BOUNDS),
        "The lowest and the highest value of a key, such as `b_f = [5, 40]`.",
    ),
    Key::default(
        "starts",
        Integer(1, 10_000),
        "16",
        "The number of searches. All but the first start at random.",
    ),
    Key::default(
        "seed",
        Integer(0, i64::MAX),
        "1",
        "Chooses the random starts.",
    ),
    Key::default(
        "balance",
        Choice(&["points", "curves"]),
        "\"points\"",
        "With `curves`, each curve's squared errors are divided by the sum of its squared stresses, so that soft and stiff curves count alike.",
    ),
]);

const RANGE: Type = Tuple(&Either(&[Number(NONE, ANY), Number(PRESSURE, ANY)]), 2);
/// An unquoted `dispersion.fibre` is a table to TOML.
const BOUNDS: Type = Either(&[RANGE, Map(&RANGE)]);

const COLUMN: Type = Either(&[Integer(1, 100_000), Text]);
const IN_COLUMN: Key = Key::required(
    "column",
    COLUMN,
    "Its name in the header, or its number from 1.",
);
const LABELS: Type = Table(&[
    IN_COLUMN,
    Key::optional(
        "aliases",
        Map(&Text),
        "What cells stand for, such as `{ fibre = \"f\" }` or `{ \"1.33\" = \"4/3\" }`.",
    ),
]);
const STRAIN_UNIT: Key = Key::optional("unit", Choice(&["%"]), "For percentages.");
const MEASURE: Type = Choice(&["stretch", "engineering", "green"]);
const STRAIN: Key = Key::required(
    "strain",
    Table(&[
        IN_COLUMN,
        Key::required("measure", MEASURE, "λ, λ − 1 or (λ² − 1)/2."),
        STRAIN_UNIT,
    ]),
    "The strain along `axis`.",
);
const AXIS_HELP: &str =
    "The axis of the row's strain and stress. In a column, `ff` serves for `f`.";

const DATA: Type = Type::Kinds(
    Kinds::new(&[
        Kind::new(
            "shear",
            "Simple shear.",
            &[
                Key::required("mode", Either(&[Choice(MODES), LABELS]), "The face that slides, then its direction."),
                Key::required(
                    "strain",
                    Table(&[
                        IN_COLUMN,
                        Key::default("measure", Choice(&["amount", "green"]), "\"amount\"", "The amount of shear γ, or γ/2."),
                        STRAIN_UNIT,
                    ]),
                    "The shear.",
                ),
            ],
        ),
        Kind::new(
            "biaxial",
            "Stretch along f and s. A row holds the stress along one of them.",
            &[
                Key::required("axis", Either(&[Choice(&["f", "s"]), LABELS]), AXIS_HELP),
                STRAIN,
                Key::optional("ratio", Either(&[Number(NONE, POSITIVE), LABELS]), "The strain along f over that along s."),
                Key::optional("ratio_of", MEASURE, "The measure of the two strains in `ratio`, which needs it."),
                Key::optional("other_strain", COLUMN, "The column of the other axis's strain, measured like `strain`, in place of `ratio`."),
            ],
        ),
        Kind::new(
            "uniaxial",
            "Tension or compression along one axis.",
            &[Key::required("axis", Either(&[Choice(AXES), LABELS]), AXIS_HELP), STRAIN],
        ),
    ])
    .common(&[
        Key::required("path", Path, "The CSV file."),
        Key::required(
            "stress",
            Table(&[
                IN_COLUMN,
                Key::required(
                    "measure",
                    Choice(&["cauchy", "first-piola", "second-piola"]),
                    "Force over the present area is `cauchy`, and over the area at rest `first-piola`.",
                ),
                Key::default("unit", Text, "\"kPa\"", "Any unit of pressure."),
            ]),
            "The measured stress.",
        ),
        Key::default("weight", Either(&[Number(NONE, NON_NEGATIVE), Table(&[IN_COLUMN])]), "1", "The factor on each squared error."),
        Key::optional("name", Text, "Its name in the results. The default is its kind."),
    ]),
);

const ANGLES: Type = Table(&[
    Key::required("path", Path, "The CSV file."),
    Key::required(
        "parameter",
        Choice(&["fibre", "sheet", "in_plane", "out_of_plane"]),
        "The key of `material.dispersion` to find: a κ, or a concentration of discrete dispersion.",
    ),
    Key::required(
        "angle",
        Table(&[
            IN_COLUMN,
            Key::default("unit", Choice(&["deg", "rad"]), "\"deg\"", "Of the angles."),
        ]),
        "The angles, or the centres of a histogram's bins.",
    ),
    Key::optional(
        "count",
        COLUMN,
        "The column of a histogram's heights. Without it, each row is one measurement.",
    ),
    Key::optional(
        "bin_width",
        Number(ANGLE, Range::above(0.0).at_most(90.0)),
        "The default is the least distance between two centres.",
    ),
    Key::optional(
        "samples",
        Integer(2, 1_000_000_000_000),
        "The number of measurements, if the heights are shares or percentages.",
    ),
    Key::default(
        "density",
        Choice(&["section", "polar"]),
        "\"section\"",
        "Whether the angles lie in one plane, or are angles in space from the mean direction.",
    ),
    Key::optional(
        "mean",
        Number(ANGLE, Range::closed(-360.0, 360.0)),
        "Holds the mean angle, which is otherwise fitted.",
    ),
]);
