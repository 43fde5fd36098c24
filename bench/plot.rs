//! Draws time against agents into `target/agents.svg`.

use plotters::prelude::*;

use crate::agents::{ELECTION, TASKS, baseline_curve, check_at};
use crate::measure::{median, time};
use crate::peers::PEERS;

const COLOURS: [RGBColor; 5] = [
    RGBColor(0, 114, 178),
    RGBColor(0, 158, 115),
    RGBColor(90, 90, 90),
    RGBColor(213, 94, 0),
    RGBColor(204, 121, 167),
];

pub(crate) fn run() {
    let ours = |spec| {
        let text = std::fs::read_to_string(spec).unwrap();
        (1..=12)
            .map(|power| 10i64.pow(power).max(20))
            .map(|agents| (agents, median(51, || check_at(&text, agents))))
            .collect()
    };
    let mut curves = vec![
        ("nchatl, tasks", ours(TASKS)),
        ("nchatl, election", ours(ELECTION)),
        ("the paper's algorithms", baseline_curve().to_vec()),
    ];
    curves.extend(PEERS.iter().filter_map(|peer| Some((peer.name, peer.curve()?))));

    let area = SVGBackend::new("target/agents.svg", (760, 420)).into_drawing_area();
    area.fill(&WHITE).unwrap();
    let mut chart = ChartBuilder::on(&area);
    let chart = chart.margin(20).x_label_area_size(44).y_label_area_size(72);
    let mut chart =
        chart.build_cartesian_2d((9.0..1.1e12).log_scale(), (1e-5..100.0).log_scale()).unwrap();
    let mut mesh = chart.configure_mesh();
    let mesh = mesh
        .x_desc("agents")
        .label_style(("sans-serif", 15))
        .light_line_style(TRANSPARENT)
        .x_labels(13);
    mesh.x_label_formatter(&|agents: &f64| format!("10^{:.0}", agents.log10()))
        .y_label_formatter(&|seconds: &f64| time(*seconds * 1.0001))
        .draw()
        .unwrap();
    for ((name, curve), colour) in curves.into_iter().zip(COLOURS) {
        let line = LineSeries::new(
            curve.into_iter().map(|(agents, seconds): (i64, f64)| (agents as f64, seconds)),
            colour.stroke_width(2),
        );
        let key = move |(x, y)| PathElement::new([(x, y), (x + 20, y)], colour.stroke_width(3));
        chart.draw_series(line.point_size(2)).unwrap().label(name).legend(key);
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::UpperRight)
        .label_font(("sans-serif", 15))
        .background_style(WHITE)
        .draw()
        .unwrap();
    area.present().unwrap();
}
