//! Line plots.

use super::*;
use crate::common::{fails, within};
use weakform::Result;

/// The points of each piece of the first series' line, with y upwards.
fn curve(svg: &str) -> Vec<Vec<[f64; 2]>> {
    let line = svg
        .lines()
        .find(|line| line.contains("stroke=\"#1f77b4\""))
        .unwrap();
    let piece = |path: &str| {
        let steps: Vec<f64> = path.split(['l', ' ']).map(|x| x.parse().unwrap()).collect();
        let advance = |at: &mut [f64; 2], step: &[f64]| {
            *at = [at[0] + step[0], at[1] - step[1]];
            Some(*at)
        };
        steps.chunks(2).scan([0.0; 2], advance).collect()
    };
    line.split('"')
        .nth_back(1)
        .unwrap()
        .split('M')
        .skip(1)
        .map(piece)
        .collect()
}

#[test]
fn a_power_law_is_straight_on_logarithmic_axes() -> Result<()> {
    let h = [1.0, 0.1, 0.001];
    let chart = Chart::new()
        .marked("P1", &h, &h.map(|h| h * h))
        .log_log()
        .slope(2.0);
    let svg = chart.labels("h", "error").to_svg()?;
    assert_texts(&svg, &["P1", "h", "error", "10⁻³", "10⁻⁶", "2", "1"]);
    let points = &curve(&svg)[0];
    for a in 0..2 {
        within(
            (points[1][a] - points[0][a]) / (points[2][a] - points[0][a]),
            1.0 / 3.0,
            1e-3,
        );
    }
    Ok(())
}

#[test]
fn missing_points_leave_gaps() -> Result<()> {
    let x = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];
    let y = [
        Some(1.0),
        Some(2.0),
        None,
        Some(3.0),
        Some(f64::NAN),
        Some(1.0),
        Some(4.0),
        Some(0.0),
    ];
    let chart = Chart::new().line("", &x, &y);
    let lengths = |svg: String| curve(&svg).iter().map(Vec::len).collect::<Vec<_>>();
    assert_eq!(lengths(chart.to_svg()?), [2, 3]);
    assert_eq!(lengths(chart.clone().log_y().to_svg()?), [2, 2]);
    // The point between two gaps is a marker.
    let image = chart.to_image()?;
    let is_drawn = |x| (0..image.height()).any(|y| is_coloured(pixel(&image, x, y)));
    assert_eq!(runs(image.width(), is_drawn).len(), 3);
    Ok(())
}

#[test]
fn a_range_cuts_the_lines() -> Result<()> {
    let chart = Chart::new()
        .line("", &[0.0, 1.0, 2.0], &[0.0, 1e300, 0.0])
        .y_range(0.0, 1.0);
    let pieces = curve(&chart.size(400, 300).to_svg()?);
    assert_eq!(pieces.len(), 2);
    assert!(
        pieces
            .concat()
            .iter()
            .all(|[_, y]| (-300.0..0.0).contains(y))
    );
    Ok(())
}

#[test]
fn extreme_data_are_drawn() -> Result<()> {
    for y in [
        [0.0; 2],
        [5.0; 2],
        [f64::MIN, f64::MAX],
        [1e-320, 2e-320],
        [1.0, 1.0 + 1e-12],
    ] {
        let chart = Chart::new().marked("", &[1.0, 1.0], &y);
        assert_texts(&chart.to_svg()?, &[]);
        assert!(
            chart
                .to_image()?
                .pixels()
                .iter()
                .any(|&pixel| is_coloured(pixel))
        );
    }
    let chart = Chart::new()
        .line("", &[1e-300, 1e300], &[2.0, 3.0])
        .log_log();
    assert_texts(&chart.to_svg()?, &["10⁰", "2.4"]);
    let x: Vec<_> = (0..200_000).map(f64::from).collect();
    assert!(Chart::new().line("", &x, &x).to_svg()?.len() < 100_000);
    Ok(())
}

#[test]
fn mistakes_are_named() {
    let line = || Chart::new().line("flux", &[1.0, 2.0], &[1.0, -2.0]);
    for (chart, words) in [
        (Chart::new(), &["no point"][..]),
        (
            Chart::new().line("flux", &[1.0, 2.0], &[1.0]),
            &["flux", "2", "1"],
        ),
        (line().log_y(), &["flux", "point 1", "-2"]),
        (line().slope(2.0), &["`slope`", "log_log"]),
        (line().log_x().x_range(0.0, 1.0), &["`x_range`", "positive"]),
        (line().y_range(0.0, f64::INFINITY), &["`y_range`", "finite"]),
    ] {
        fails(chart.to_svg(), words);
    }
}
