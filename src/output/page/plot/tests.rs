use proptest::prelude::*;

use super::*;
use crate::output::page::tests::{attributes, parse};

fn plot(style: Style, points: &[[f64; 2]]) -> Plot {
    Plot::new("Title", "x", "y").with(Series::new(style, "data", points.to_vec()))
}

/// The vertices of each element of a kind that is painted in the first colour.
fn shapes(svg: &str, tag: &str) -> Vec<Vec<[f64; 2]>> {
    let vertex = |pair: &str| {
        let (x, y) = pair.split_once(',').unwrap();
        [x.parse().unwrap(), y.parse().unwrap()]
    };
    attributes(svg, tag)
        .iter()
        .filter(|element| element.values().any(|value| value == "#0072b2"))
        .map(|element| element["points"].split(' ').map(vertex).collect())
        .collect()
}

#[test]
fn a_point_lands_where_its_values_say() {
    let svg = plot(Style::Line, &[[0.0, 0.0], [2.0, 10.0], [8.0, 5.0]]).svg();
    // The frame spans x from 47.76 to 382, and y from 272 up to 35 for values from 0 to 10.5.
    assert_eq!(
        shapes(&svg, "polyline"),
        [[[47.8, 272.0], [131.3, 46.3], [382.0, 159.1]]]
    );
}

#[test]
fn a_second_unit_has_round_ticks_of_its_own() {
    let mut plot = plot(Style::Line, &[[0.0, 0.0], [1.0, 16.0]]);
    plot.y = Axis::new("kPa").second("mmHg", 7.5);
    let svg = plot.in_second_unit().unwrap().svg();
    let peak = shapes(&svg, "polyline")[0][1][1];
    let label = svg.lines().find(|line| line.ends_with(">120</text>"));
    assert_eq!(
        attributes(label.unwrap(), "text")[0]["y"],
        format!("{:.1}", peak + 4.0)
    );
    assert!(svg.contains("mmHg") && !svg.contains("kPa"));
}

#[test]
fn gaps_break_a_line_and_a_lone_point_shows() {
    let points = [
        [0.0, 1.0],
        [1.0, 2.0],
        [2.0, f64::NAN],
        [3.0, 1.0],
        [f64::INFINITY, 0.0],
    ];
    let svg = plot(Style::Line, &points).svg();
    assert_eq!(shapes(&svg, "polyline").len(), 1);
    assert_eq!(attributes(&svg, "circle").len(), 1);
    assert!(
        plot(Style::Loop, &[[f64::NAN; 2]])
            .svg()
            .contains("No data")
    );
    assert!(Plot::default().svg().contains("No data"));
}

#[test]
fn arrows_follow_a_loop() {
    let square = [[2.0, 1.0], [2.0, 2.0], [1.0, 2.0], [1.0, 1.0], [2.0, 1.0]];
    let polygons = shapes(&plot(Style::Loop, &square).svg(), "polygon");
    let rise = |arrow: &[[f64; 2]]| (arrow[1][1] - arrow[0][1]).round();
    assert_eq!([rise(&polygons[1]), rise(&polygons[2])], [10.0, -10.0]);
}

#[test]
fn bars_stand_on_zero() {
    let bars = shapes(
        &plot(Style::Bars, &[[1.0, 10.0], [2.0, 20.0]]).svg(),
        "polygon",
    );
    assert_eq!(
        [bars[0][0][1], bars[0][2][1], bars[1][2][1]],
        [272.0, 159.1, 46.3]
    );
    assert!(bars[0][1][0] < bars[1][0][0]);
}

#[test]
fn a_legend_needs_several_names() {
    let points = [[0.0, 0.0], [1.0, 1.0]];
    let one = plot(Style::Dots, &points)
        .with(Series::new(Style::Line, "data", points))
        .with(Series::new(Style::Line, "", points).colour(1));
    assert!(!parse(&one.svg()).contains("data"));
    let two = one.with(Series::new(Style::Line, "fit", points).colour(2));
    assert_eq!(parse(&two.svg()).matches("data").count(), 1);
}

#[test]
fn crowded_marks_are_numbered() {
    let mut plot = plot(Style::Line, &[[0.0, 0.0], [100.0, 1.0]]).mark(500.0, "Outside");
    for index in 0..100 {
        plot = plot.mark(index as f64, ["Valve opens", "Valve closes"][index % 2]);
    }
    let text = parse(&plot.svg());
    assert!(text.contains("1: Valve opens") && text.contains("2: Valve closes"));
    assert!(!text.contains("Outside"));
}

fn value() -> impl Strategy<Value = f64> {
    prop_oneof![
        proptest::num::f64::ANY,
        -1e3..1e3,
        1.0..1.000_001,
        Just(0.0)
    ]
}

proptest! {
    #[test]
    fn any_numbers_stay_on_the_canvas(
        points in proptest::collection::vec([value(), value()], 0..6),
        style in proptest::sample::select(vec![Style::Line, Style::Loop, Style::Dots, Style::Bars]),
        factor in value(),
        mark in value(),
    ) {
        let mut plot = plot(style, &points).mark(mark, "Mark");
        plot.x = plot.x.second("u", factor);
        plot.y = plot.y.second("v", factor);
        let svg = plot.in_second_unit().unwrap().svg();
        parse(&svg);
        prop_assert!(!svg.contains("NaN") && !svg.contains("inf"));
        for [x, y] in [shapes(&svg, "polyline"), shapes(&svg, "polygon")].concat().concat() {
            prop_assert!((0.0..WIDTH).contains(&x) && (0.0..frame::HEIGHT).contains(&y));
        }
    }
}
