//! The keys of a sweep file.

use crate::document::Type::{Any, Bool, Choice, Either, Integer, List, Map, Path, Table, Text};
use crate::document::{Key, Kind, Kinds, Type};
use crate::study::variation::{BOUNDS, COMMON_KEYS, SCALE};

pub const MOST_MEMBERS: usize = 1_000_000;

pub static SCHEMA: Type = Table(&[
    COMMON_KEYS,
    Key::optional(
        "cases",
        Path,
        "A CSV file with dotted keys in its header and a case in each row.",
    ),
    Key::optional(
        "pairs",
        Map(&Any),
        "Dotted keys with lists of one length, which advance together.",
    ),
    Key::optional(
        "vary",
        Map(&Any),
        "Dotted keys, each with a list of values. The lists make a grid.",
    ),
    Key::optional("sample", SAMPLE, "Points that fill ranges."),
    Key::optional(
        "fields",
        Bool,
        "Whether members write frames. By default they do only where `output.fields` is stated.",
    ),
    Key::optional(
        "results",
        List(&Text),
        "The columns that the report draws. The default is up to six main results that vary.",
    ),
    Key::optional(
        "relation",
        List(&RELATION),
        "Curves to fit through two columns.",
    ),
    Key::optional("slurm", SLURM, "What `--slurm` asks for."),
]);

/// An entry of `ranges`.
pub static RANGE: Type = Either(&[
    BOUNDS,
    Table(&[
        Key::required("between", BOUNDS, "The lowest and the highest value."),
        Key::default(
            "scale",
            SCALE,
            "\"linear\"",
            "What is spread evenly: the value or its logarithm.",
        ),
    ]),
]);

const SAMPLE: Type = Type::Kinds(
    Kinds::new(&[
        Kind::new(
            "latin-hypercube",
            "Each range is cut into `count` equal parts, and each part gets one point.",
            &[Key::required("count", Integer(1, MOST_MEMBERS as i64), "The number of points.")],
        ),
        Kind::new(
            "sobol",
            "A scrambled Sobol sequence. A larger `count` keeps the earlier points.",
            &[
                Key::required("count", Integer(1, 1 << 16), "The number of points, at best a power of 2."),
                Key::default("indices", Bool, "false", "Estimate Sobol indices, with `count` × (ranges + 2) members."),
            ],
        ),
    ])
    .common(&[
        Key::required("ranges", Map(&Any), "Dotted keys, each with `[lowest, highest]` or `{ between = [lowest, highest], scale = \"log\" }`."),
        Key::default("seed", Integer(0, u32::MAX as i64), "1", "Chooses the points."),
    ]),
);

const RELATION: Type = Table(&[
    Key::required("name", Text, "Its name in the report and the summary."),
    Key::required("x", Text, "A varied key or a result."),
    Key::required("y", Text, "Another."),
    Key::default(
        "shape",
        Choice(&["line", "exponential"]),
        "\"line\"",
        "y = slope (x − x₀), or y = a exp(b x) fitted to ln y.",
    ),
]);

const AMOUNT: Type = Either(&[Integer(1, i64::MAX), Text]);

const SLURM: Type = Table(&[
    Key::optional("partition", Text, "The default is the cluster's."),
    Key::optional("account", Text, "The account to charge."),
    Key::optional(
        "time",
        AMOUNT,
        "Each task's limit, in minutes or as `\"2:00:00\"`.",
    ),
    Key::optional(
        "memory",
        AMOUNT,
        "Each task's memory, in MB or as `\"4G\"`. The default follows the largest member's estimate.",
    ),
    Key::default("cpus", Integer(1, 1024), "1", "Each task's cores."),
    Key::optional(
        "tasks",
        Integer(1, MOST_MEMBERS as i64),
        "The most tasks in the array. The default is one a member, or one for 1,000 specimens, within the cluster's limit.",
    ),
    Key::optional(
        "at_once",
        Integer(1, MOST_MEMBERS as i64),
        "The most tasks that run at a time.",
    ),
    Key::optional(
        "options",
        List(&Text),
        "More arguments for `sbatch`, such as `\"--qos=short\"`.",
    ),
]);
