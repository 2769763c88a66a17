//! The keys of `[activation]`.

use crate::scenario::document::Type::{
    Choice, Either, Integer, List, Map, Number, Partial, Path, Table, Text, Tuple,
};
use crate::scenario::document::{ANY, Key, Kind, Kinds, NON_NEGATIVE, POSITIVE, Range, Type};
use crate::scenario::selector::WHERE;
use crate::units::{
    CAPACITANCE, CONDUCTIVITY, DIFFUSIVITY, LENGTH, NONE, PER_LENGTH, RATE, TIME, VELOCITY,
    VOLTAGE_RATE,
};

const SPEEDS: Type = Tuple(&Number(VELOCITY, Range::closed(0.0, 100.0)), 3);
const BY_NAME: Type = Map(&Number(NONE, ANY));
const STRENGTH: Type = Number(VOLTAGE_RATE, ANY);
const SPAN: Type = Number(TIME, Range::closed(1e-3, 1e6));

const INITIAL: Key = Key::optional("initial", BY_NAME, "Initial states by name.");
const IONIC: Key = Key::group(&[
    INITIAL,
    Key::optional("set", BY_NAME, "New values of parameters, by name."),
    Key::optional(
        "scale",
        BY_NAME,
        "Factors on parameters, by name, as a drug has.",
    ),
    Key::optional(
        "prepace",
        Table(&[
            Key::required(
                "period",
                Number(TIME, Range::closed(10.0, 1e5)),
                "Between pulses.",
            ),
            Key::default("count", Integer(1, 100_000), "1000", "The most beats."),
            Key::default("strength", STRENGTH, "52", "Of each pulse."),
            Key::default("duration", SPAN, "1", "Of each pulse."),
            Key::default(
                "tolerance",
                Number(NONE, Range::closed(0.0, 1.0)),
                "1e-4",
                "Stop once a beat changes no state by more than this share.",
            ),
        ]),
        "Paces one cell to its limit cycle, and starts from there.",
    ),
]);

const CELL: Type = Type::Kinds(Kinds::new(&[
    Kind::new(
        "logistic",
        "A potential `v` that rises from 0 to 1 and stays there (Vaverka 2022).",
        &[
            Key::default(
                "rate",
                Number(RATE, Range::closed(1e-4, 100.0)),
                "0.1",
                "Of the rise.",
            ),
            INITIAL,
        ],
    ),
    Kind::new(
        "aliev-panfilov",
        "A potential `v` from 0 to 1 and a recovery `w` (Aliev and Panfilov 1996).",
        &[
            Key::default(
                "k",
                Number(NONE, Range::closed(0.1, 1000.0)),
                "8",
                "The strength of excitation.",
            ),
            Key::default(
                "a",
                Number(NONE, Range::above(0.0).below(0.5)),
                "0.15",
                "The threshold.",
            ),
            Key::default(
                "epsilon",
                Number(NONE, Range::closed(0.0, 1.0)),
                "0.002",
                "The least rate of recovery.",
            ),
            Key::default(
                "mu1",
                Number(NONE, Range::closed(0.0, 10.0)),
                "0.2",
                "Shapes the restitution.",
            ),
            Key::default(
                "mu2",
                Number(NONE, Range::closed(0.01, 10.0)),
                "0.3",
                "Shapes the restitution.",
            ),
            Key::default(
                "time_scale",
                Number(TIME, Range::closed(0.1, 1000.0)),
                "12.9",
                "The model's unit of time.",
            ),
            INITIAL,
        ],
    ),
    Kind::new(
        "ten-tusscher-2006",
        "A human ventricular cell; see [cells.md](cells.md).",
        &[
            Key::default(
                "layer",
                Choice(&["endo", "mid", "epi"]),
                "\"epi\"",
                "Its place in the wall.",
            ),
            IONIC,
        ],
    ),
    Kind::new("mahajan-2008", "A rabbit ventricular cell.", &[IONIC]),
    Kind::new(
        "cellml",
        "The model in a CellML file, with its own stimulus switched off.",
        &[
            Key::required("path", Path, "The file, which may import others."),
            Key::optional(
                "potential",
                Text,
                "The variable that is the membrane's potential.",
            ),
            Key::optional(
                "calcium",
                Text,
                "The variable that is the cytosol's calcium, or `none`.",
            ),
            Key::optional(
                "stimulus",
                Text,
                "The variable that is the stimulus current, or `none`.",
            ),
            IONIC,
        ],
    ),
]));

const CONDUCTION: Key = Key::group(&[
    Key::optional(
        "diffusivity",
        Tuple(&Number(DIFFUSIVITY, Range::closed(0.0, 1e4)), 3),
        "Along the fibre, the sheet and the normal.",
    ),
    Key::optional(
        "conductivity",
        Tuple(&Number(CONDUCTIVITY, Range::closed(0.0, 1e4)), 3),
        "In place of `diffusivity`, with `surface_to_volume` and `capacitance`.",
    ),
    Key::optional(
        "velocity",
        SPEEDS,
        "In place of `diffusivity`, which is then tuned to give these speeds to the cell without its `set` and `scale`.",
    ),
]);

const MESH: Key = Key::group(&[
    Key::optional(
        "size",
        Number(LENGTH, Range::closed(1e-6, 1e6)),
        "The edge of an electrical element. The default is `mesh.size` if that is stated, and else resolves the front's speed to 5 %.",
    ),
    Key::optional(
        "layers",
        Integer(1, 100_000),
        "The least number of electrical elements through a generated wall. The default follows `size`.",
    ),
    Key::optional(
        "stretch",
        Tuple(&Number(NONE, Range::closed(1.0, 100.0)), 3),
        "Factors on `size` along x, y and z, in a generated box. Unless a size is stated, the default lengthens the elements along an axis in which all fronts are wider.",
    ),
    Key::optional(
        "surface_thickness",
        Number(LENGTH, Range::closed(1e-6, 1e6)),
        "Of the layer that a region on a `surface` takes. A pulse on a `surface` reaches half as deep. The default is 3 % of the cube root of the tissue's volume.",
    ),
]);
const START: Key = Key::default(
    "start",
    Number(TIME, NON_NEGATIVE),
    "0",
    "From the start of the run, or of each beat.",
);

const MONODOMAIN: &[Key] = &[
    Key::required("cell", CELL, "The model of the membrane."),
    CONDUCTION,
    Key::optional(
        "surface_to_volume",
        Number(PER_LENGTH, POSITIVE),
        "The membrane's area in a volume of tissue.",
    ),
    Key::optional(
        "capacitance",
        Number(CAPACITANCE, POSITIVE),
        "Of the membrane.",
    ),
    Key::optional(
        "time_step",
        Number(TIME, Range::closed(1e-4, 1e3)),
        "The step at the front. The default follows the cell.",
    ),
    MESH,
    Key::optional(
        "element",
        Choice(&["linear", "quadratic"]),
        "The tetrahedra. The default is linear.",
    ),
    Key::optional(
        "stimulus",
        List(&Table(&[
            Key::optional(
                "where",
                WHERE,
                "The nodes that it reaches. Only a single cell goes without.",
            ),
            Key::required(
                "strength",
                STRENGTH,
                "A rate of change of the potential: in mV/ms, or in 1/ms for `logistic` and `aliev-panfilov`.",
            ),
            START,
            Key::required("duration", SPAN, "Of each pulse."),
            Key::optional("period", SPAN, "Between the pulses of a train."),
            Key::default(
                "count",
                Integer(1, 1_000_000),
                "1",
                "The pulses of a train.",
            ),
        ])),
        "Square pulses.",
    ),
];

pub const ACTIVATION: Type = Type::Kinds(
    Kinds::new(&[
        Kind::new(
            "monodomain",
            "Reaction and diffusion of the potential; see [activation.md](activation.md).",
            MONODOMAIN,
        ),
        Kind::new(
            "eikonal",
            "The arrival times of a front with given speeds.",
            &[
                Key::required(
                    "velocity",
                    SPEEDS,
                    "Along the fibre, the sheet and the normal.",
                ),
                MESH,
                Key::required(
                    "stimulus",
                    List(&Table(&[
                        Key::required("where", WHERE, "The nodes that it activates."),
                        START,
                    ])),
                    "Where and when fronts start.",
                ),
            ],
        ),
        Kind::new(
            "file",
            "Activation times that are known.",
            &[
                Key::required(
                    "times",
                    Either(&[
                        Text,
                        Table(&[
                            Key::required("path", Path, "Another file with the same mesh."),
                            Key::optional(
                                "array",
                                Text,
                                "The array in that file, if it has several.",
                            ),
                        ]),
                    ]),
                    "The name of a point array. A negative time means never.",
                ),
                Key::optional(
                    "time_unit",
                    Choice(&["ms", "s", "us"]),
                    "Of the times. Without it they must be credible in ms.",
                ),
            ],
        ),
    ])
    .common(&[Key::optional(
        "electrode",
        List(&Table(&[
            Key::required("name", Text, "Its name in the results."),
            Key::required(
                "at",
                Tuple(&Number(LENGTH, Range::closed(-1e7, 1e7)), 3),
                "Its position, outside the tissue.",
            ),
        ])),
        "Where to record a pseudo-ECG.",
    )]),
);

/// What a region may change.
pub const IN_REGION: Type = Partial(&Table(&[
    Key::optional("cell", CELL, "Changes to the cell."),
    CONDUCTION,
]));

const DURATION: &[Key] = &[Key::required("duration", SPAN, "The time to follow.")];
pub const TISSUE_PROTOCOL: Kind = Kind::new("activation", "The electrics alone.", DURATION);
pub const CELL_PROTOCOL: Kind =
    Kind::new("cell", "One cell and its stimuli, with no mesh.", DURATION);
