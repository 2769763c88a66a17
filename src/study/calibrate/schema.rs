//! The keys of a calibration file.

use crate::document::Type::{Any, Choice, Either, Integer, List, Map, Number, Path, Table, Text};
use crate::document::{ANY, Key, POSITIVE, Range, Type};
use crate::study::variation::{BOUNDS, COMMON_KEYS, SCALE};
use crate::units::{NONE, PRESSURE, VOLUME};

pub static SCHEMA: Type = Table(&[
    COMMON_KEYS,
    Key::required(
        "find",
        Map(&Any),
        "Dotted keys of the scenario, each with `[lowest, highest]` or a table in braces.",
    ),
    Key::optional(
        "match",
        Map(&Any),
        "Dotted keys of the summary, each with its measured value or `{ value, within }`.",
    ),
    Key::optional("trace", List(&TRACE), "Measured curves."),
    Key::optional(
        "klotz",
        KLOTZ,
        "The passive relation that one end-diastolic point implies.",
    ),
    Key::default("trials", Integer(1, 100_000), "100", "The most trials."),
]);

/// An entry of `find`.
pub static UNKNOWN: Type = Either(&[
    BOUNDS,
    Table(&[
        Key::required("between", BOUNDS, "The lowest and the highest value."),
        Key::optional("start", Any, "The first value to try."),
        Key::optional("scale", SCALE, "What the search steps in."),
        Key::optional(
            "multiplies",
            List(&Text),
            "Keys whose values this factor multiplies.",
        ),
    ]),
]);

/// An entry of `match` that is a table.
pub static MEASUREMENT: Type = Table(&[
    Key::required("value", Any, "What was measured."),
    Key::optional("within", Any, "Its standard error."),
]);

const COLUMN: Type = Either(&[Integer(1, 100_000), Text]);

const TRACE: Type = Table(&[
    Key::required("path", Path, "A CSV file."),
    Key::required(
        "of",
        Text,
        "The column of `trace.csv` that it measures, such as `lv_pressure_kpa`.",
    ),
    Key::optional(
        "against",
        Text,
        "The column of `trace.csv` along which it runs. The default is the first.",
    ),
    Key::default(
        "x",
        COLUMN,
        "1",
        "The file's column for `against`: its name, or its number from 1.",
    ),
    Key::default("y", COLUMN, "2", "The file's column for `of`."),
    Key::optional(
        "x_unit",
        Text,
        "The default is the unit in the column's heading, or else that of `against`.",
    ),
    Key::optional("y_unit", Text, "Likewise for `of`."),
    Key::default(
        "shift",
        Number(NONE, ANY),
        "0",
        "Added to each x, in the unit of `against`.",
    ),
    Key::optional(
        "within",
        Any,
        "The standard error of y. The default is 1 % of its largest value.",
    ),
]);

const KLOTZ: Type = Table(&[
    Key::required(
        "volume",
        Number(VOLUME, POSITIVE),
        "The end-diastolic volume.",
    ),
    Key::required(
        "pressure",
        Number(PRESSURE, Range::closed(0.1, 5.4)),
        "The end-diastolic pressure.",
    ),
    Key::default(
        "cavity",
        Choice(&["lv", "rv"]),
        "\"lv\"",
        "The ventricle that is filled.",
    ),
    Key::default(
        "within",
        Number(NONE, Range::above(0.0).at_most(1.0)),
        "0.05",
        "The relative error of the curve's volumes. That of the measured one is a fifth of it.",
    ),
]);
