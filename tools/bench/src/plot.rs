//! The plots of the manual, as SVG.

use std::ops::Range;
use std::path::Path;

use anyhow::Result;
use plotters::coord::ranged1d::{AsRangedCoord, ValueFormatter};
use plotters::prelude::*;

/// Colours that stay apart for the colour-blind.
const COLOURS: [RGBColor; 3] = [RGBColor(0, 114, 178), RGBColor(213, 94, 0), RGBColor(0, 158, 115)];

pub struct Series<'a> {
    pub name: &'a str,
    pub points: Vec<(f64, f64)>,
    /// The radius of a point, in pixels.
    pub size: u32,
    pub is_joined: bool,
}

/// Each axis comes with its title.
pub fn draw<X>(
    path: &Path,
    (across, xs): (&str, X),
    (up, ys): (&str, Range<f64>),
    series: &[Series<'_>],
) -> Result<()>
where
    X: AsRangedCoord<Value = f64, CoordDescType: ValueFormatter<f64>>,
{
    let page = SVGBackend::new(path, (720, 400)).into_drawing_area();
    page.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&page)
        .margin(24)
        .margin_right(40)
        .x_label_area_size(44)
        .y_label_area_size(56)
        .build_cartesian_2d(xs, ys)?;
    let plain = |value: &f64| ((value * 100.0).round() / 100.0).to_string();
    chart
        .configure_mesh()
        .max_light_lines(0)
        .label_style(("sans-serif", 16))
        .x_desc(across)
        .y_desc(up)
        .x_label_formatter(&plain)
        .y_label_formatter(&plain)
        .draw()?;
    for (series, colour) in series.iter().zip(COLOURS) {
        if series.is_joined {
            chart.draw_series(LineSeries::new(series.points.clone(), colour.stroke_width(2)))?;
        }
        let dot = move |point| Circle::new(point, series.size, colour.filled());
        chart
            .draw_series(series.points.iter().copied().map(dot))?
            .label(series.name)
            .legend(move |(x, y)| Circle::new((x + 8, y), 4, colour.filled()));
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::MiddleRight)
        .label_font(("sans-serif", 16))
        .background_style(WHITE)
        .draw()?;
    Ok(page.present()?)
}
