//! A twitch of a prescribed length, which rises and falls as sin²(π t / duration).

use super::{Share, Twitch, rise};
use crate::tissue::prelude::*;

pub const KIND: Variant<Twitch> = Variant::new(KEYS, build);
const KEYS: Kind = Kind::new(
    "sine-squared",
    "The full level times sin²(π t / `duration`).",
    &[Key::required(
        "duration",
        DURATION,
        "From the start of the twitch to its end.",
    )],
);

fn build(node: &Node, values: &Values) -> Result<Twitch> {
    let duration = values.of(&node["duration"]);
    let lengths = Some(duration.bounds());
    let twitch = Twitch::new(
        #[inline(always)]
        move |point, time, _, _| {
            let phase = 2.0 * time / duration.at(point);
            Share::fixed(rise((phase - 1.0).if_positive(2.0 - phase, phase)))
        },
    );
    Ok(Twitch { lengths, ..twitch })
}
