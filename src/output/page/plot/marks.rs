//! Vertical lines, with labels above the frame that move aside for one another.
//!
//! When the labels do not fit in a row they become numbers, which a key below the plot explains.

use super::Mark;
use super::canvas::{Anchor, Canvas, Font, MARGIN, WIDTH};
use super::frame::Frame;
use crate::output::page::text;

const LINE_HEIGHT: f64 = 12.0;
const LEADER_HEIGHT: f64 = 10.0;
const GAP: f64 = 7.0;
const WIDEST_LABEL: f64 = 110.0;
const ROOM: f64 = WIDTH - 2.0 * MARGIN;
const DASHED: &str = r##"stroke="#97a1ac" stroke-dasharray="3 3""##;
const LEADER: &str = r##"stroke="#97a1ac""##;

pub struct Marks {
    columns: Vec<f64>,
    labels: Vec<Label>,
    pub key: Vec<String>,
}

struct Label {
    column: f64,
    lines: Vec<String>,
}

impl Label {
    fn new(column: f64, label: &str) -> Self {
        let lines = text::two_lines(label, Font::SMALL.size, WIDEST_LABEL);
        Self { column, lines }
    }

    fn width(&self) -> f64 {
        let widths = self
            .lines
            .iter()
            .map(|line| text::width(line, Font::SMALL.size));
        GAP + widths.fold(0.0, f64::max)
    }
}

impl Marks {
    pub fn arrange(marks: &[Mark], frame: &Frame) -> Self {
        let mut marks: Vec<_> = marks
            .iter()
            .map(|mark| (frame.column(mark.x), mark.label.trim()))
            .filter(|(column, _)| (frame.left - 0.5..=frame.right + 0.5).contains(column))
            .collect();
        marks.sort_by(|a, b| a.0.total_cmp(&b.0));
        let columns = marks.iter().map(|mark| mark.0).collect();
        marks.retain(|(_, label)| !label.is_empty());

        let fit = |labels: &[Label]| labels.iter().map(Label::width).sum::<f64>() <= ROOM;
        let mut labels: Vec<_> = marks
            .iter()
            .map(|&(column, label)| Label::new(column, label))
            .collect();
        let mut names = Vec::new();
        if !fit(&labels) {
            labels.clear();
            let mut firsts = Vec::new();
            for &(column, name) in &marks {
                let index = names
                    .iter()
                    .position(|&known| known == name)
                    .unwrap_or(names.len());
                let label = || Label::new(column, &(index + 1).to_string());
                if index == names.len() {
                    names.push(name);
                    firsts.push(label());
                }
                labels.push(label());
            }
            // Over many beats even numbers crowd, and the first of each shows the pattern.
            if !fit(&labels) {
                let count = (0..=firsts.len())
                    .take_while(|&n| fit(&firsts[..n]))
                    .last()
                    .unwrap_or(0);
                firsts.truncate(count);
                names.truncate(count);
                labels = firsts;
            }
        }
        let key = (1..)
            .zip(names)
            .map(|(number, name)| format!("{number}: {name}"))
            .collect();
        Self {
            columns,
            labels,
            key,
        }
    }

    /// The room that the labels need above the frame.
    pub fn height(&self) -> f64 {
        let lines = self.labels.iter().map(|label| label.lines.len()).max();
        lines.map_or(0.0, |lines| lines as f64 * LINE_HEIGHT + LEADER_HEIGHT)
    }

    pub fn draw(&self, canvas: &mut Canvas, frame: &Frame, top: f64) {
        for &x in &self.columns {
            canvas.line(&[[x, frame.top], [x, frame.bottom]], DASHED);
        }
        let bottom = top + self.height();
        let wishes: Vec<_> = self
            .labels
            .iter()
            .map(|label| (label.column, label.width()))
            .collect();
        for (label, x) in self
            .labels
            .iter()
            .zip(spread(&wishes, MARGIN, WIDTH - MARGIN))
        {
            let mut y = bottom - LEADER_HEIGHT;
            canvas.line(&[[x, y], [label.column, bottom]], LEADER);
            for line in label.lines.iter().rev() {
                canvas.text([x, y - 4.0], Anchor::Middle, Font::SMALL, line);
                y -= LINE_HEIGHT;
            }
        }
    }
}

/// Centres for boxes, given in order as (wished centre, width), that lie between two limits,
/// do not overlap, and move least in the sense of least squares.
fn spread(boxes: &[(f64, f64)], low: f64, high: f64) -> Vec<f64> {
    // Less its centre in a tightly packed row, a box's position need only never decrease from one
    // to the next. That is isotonic regression: pool neighbours that are out of order.
    let mut packed = Vec::new();
    let mut total = 0.0;
    let mut pools: Vec<(f64, usize)> = Vec::new();
    for &(wish, width) in boxes {
        let centre = total + width / 2.0;
        packed.push(centre);
        total += width;
        let (mut mean, mut count) = (wish - centre, 1);
        while let Some((other, weight)) = pools.pop_if(|last| last.0 > mean) {
            mean = (mean * count as f64 + other * weight as f64) / (count + weight) as f64;
            count += weight;
        }
        pools.push((mean, count));
    }
    let shifts = pools
        .into_iter()
        .flat_map(|(mean, count)| std::iter::repeat_n(mean, count));
    shifts
        .zip(packed)
        .map(|(shift, centre)| centre + shift.min(high - total).max(low))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn crowded_labels_part_evenly_and_stay_inside() {
        let boxes = [
            (0.0, 20.0),
            (100.0, 40.0),
            (110.0, 40.0),
            (200.0, 20.0),
            (300.0, 20.0),
        ];
        assert_eq!(
            spread(&boxes, 0.0, 300.0),
            [10.0, 85.0, 125.0, 200.0, 290.0]
        );
    }
}
