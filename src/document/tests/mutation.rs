use super::{PLAIN, RICH, assert_round_trip, read};
use crate::error::Error;

const PIECES: &str = "[|]|{|}|=|,|.|\"|'|\\|\n|\r|#|-|0|1e999|nan|é|“|\u{a0}|\0|kind|preset|[[|]]| mm|^|/|(|²|%|true|1979-05-27|0x7|[]|{}|99999999999999999999";

/// Xorshift, so that every run tries the same inputs.
struct Random(u64);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 % limit as u64) as usize
    }

    fn pick<'a>(&mut self, items: impl Iterator<Item = &'a str>) -> &'a str {
        let items: Vec<_> = items.collect();
        items[self.below(items.len())]
    }

    fn mutate(&mut self, text: &str) -> String {
        let start = text.floor_char_boundary(self.below(text.len() + 1));
        let end = text.floor_char_boundary(start + self.below(4));
        let piece = self.pick(PIECES.split('|'));
        // Whole lines and values keep the syntax valid, and so reach the validator.
        let line = self.pick(text.split('\n'));
        let other = self.pick(RICH.lines());
        let value = |line: &str| line.split_once('=').unwrap_or_default().1.to_owned();
        match self.below(4) {
            0 => text.replacen(line, other, 1),
            1 => text.replacen(&value(line), &value(other), 1),
            2 => text.replacen(&value(line), piece, 1),
            _ => format!("{}{piece}{}", &text[..start], &text[end..]),
        }
    }
}

#[test]
fn damaged_input_is_refused_or_round_trips() {
    let mut random = Random(0x9E37_79B9_7F4A_7C15);
    let mut accepted = 0;
    for round in 0..4000 {
        let mut text = [PLAIN, RICH][round % 2].to_owned();
        let mut set = "boundary.0.pressure.lv=1.1 mmHg".to_owned();
        for _ in 0..=random.below(2) {
            let target = if round % 5 == 0 { &mut set } else { &mut text };
            *target = random.mutate(target);
        }
        match read(&text, &[&set]) {
            Ok(document) => {
                accepted += 1;
                assert_round_trip(&document);
            }
            Err(error) => assert!(matches!(error, Error::Input(_)), "{error}"),
        }
    }
    assert!(accepted > 100, "only {accepted} inputs were valid");
}
