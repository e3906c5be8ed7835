//! The first measure against steps, as SVG.
//!
//! Modes that stay far below the highest would lie on the axis and on each other, so each of them
//! also gets a strip with a scale of its own.

use crate::space::{Profile, Study};
use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

/// Plotters rounds to whole units, which would make a slope jagged, so a pixel is several.
const PIXEL: u32 = 8;
const WIDTH: u32 = 720 * PIXEL;
const LEGEND_HEIGHT: u32 = 28 * PIXEL;
const MAIN_HEIGHT: u32 = 270 * PIXEL;
const STRIP_HEIGHT: u32 = 70 * PIXEL;
/// Room under the last panel for the numbers of steps, and beside each for its scale.
const FOOT: u32 = 44 * PIXEL;
const SIDE: u32 = 100 * PIXEL;
const FONT: (&str, u32) = ("sans-serif", 17 * PIXEL);
/// A mode gets a strip if the highest peak is this many times its own.
const DWARFED: u64 = 4;
/// From Okabe and Ito's palette, which suits colour-blind readers.
const COLOURS: [RGBColor; 6] = [
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];

struct Line<'a> {
    name: &'a str,
    colour: RGBColor,
    points: Vec<(u64, u64)>,
    peak: u64,
    thickness: u32,
}

struct Panel<'a> {
    lines: &'a [Line<'a>],
    measure: &'a str,
    steps: u64,
    is_strip: bool,
    is_last: bool,
}

pub fn plot(study: &Study, profiles: &[Profile]) -> Result<String> {
    let line = |(at, profile): (usize, &Profile)| Line {
        name: &study.engine.calculus.modes[profile.mode].name,
        colour: COLOURS[profile.mode.number() % COLOURS.len()],
        points: profile.series.points(),
        peak: profile.peaks[0],
        // Each line is thinner than those under it, so that lines that coincide all show.
        thickness: PIXEL / 2 + 3 * PIXEL / 4 * (profiles.len() - at).min(COLOURS.len()) as u32,
    };
    let lines: Vec<Line> = profiles.iter().enumerate().map(line).collect();
    let dwarfed: Vec<&Line> = lines.iter().filter(|line| line.peak < highest(&lines) / DWARFED).collect();
    let steps = profiles.iter().map(|profile| profile.run.steps).fold(1, u64::max);
    let measure = &study.measures[0].name;
    let height = LEGEND_HEIGHT + MAIN_HEIGHT + STRIP_HEIGHT * dwarfed.len() as u32 + FOOT;
    let mut svg = String::new();
    {
        let page = SVGBackend::with_string(&mut svg, (WIDTH, height)).into_drawing_area();
        page.fill(&WHITE)?;
        let (above, below) = page.split_vertically(LEGEND_HEIGHT);
        draw_legend(&above.margin(0, 0, SIDE, 0), &lines)?;
        let cuts: Vec<u32> =
            (0..dwarfed.len() as u32).map(|strip| MAIN_HEIGHT + STRIP_HEIGHT * strip).collect();
        let groups = [&lines[..]].into_iter().chain(dwarfed.iter().map(|&line| std::slice::from_ref(line)));
        for (at, (area, lines)) in below.split_by_breakpoints([0u32; 0], cuts).iter().zip(groups).enumerate()
        {
            Panel { lines, measure, steps, is_strip: at > 0, is_last: at == dwarfed.len() }.draw(area)?;
        }
        page.present()?;
    }
    let size = |unit: u32| format!("width=\"{}\" height=\"{}\"", WIDTH / unit, height / unit);
    Ok(svg.replacen(&size(1), &size(PIXEL), 1))
}

fn highest(lines: &[Line]) -> u64 {
    lines.iter().map(|line| line.peak).fold(1, u64::max)
}

fn pixels(x: i32, y: i32) -> (i32, i32) {
    (x * PIXEL as i32, y * PIXEL as i32)
}

fn label(colour: &RGBColor) -> TextStyle<'_> {
    TextStyle::from(FONT.into_font()).color(colour).pos(Pos::new(HPos::Left, VPos::Center))
}

fn draw_legend(area: &DrawingArea<SVGBackend, Shift>, lines: &[Line]) -> Result<()> {
    for (cell, line) in area.split_evenly((1, lines.len())).iter().zip(lines) {
        cell.draw(&PathElement::new(
            [pixels(10, 18), pixels(36, 18)],
            line.colour.stroke_width(line.thickness),
        ))?;
        cell.draw_text(line.name, &label(&BLACK), pixels(44, 18))?;
    }
    Ok(())
}

impl Panel<'_> {
    fn draw(&self, area: &DrawingArea<SVGBackend, Shift>) -> Result<()> {
        let peak = highest(self.lines);
        // A strip has room above its line for its name.
        let top = peak.saturating_add(if self.is_strip { peak } else { peak.div_ceil(12) });
        let mut chart = ChartBuilder::on(area)
            .margin_top(12 * PIXEL)
            .margin_right(46 * PIXEL)
            .margin_left(4 * PIXEL)
            .x_label_area_size(if self.is_last { FOOT + PIXEL } else { PIXEL })
            .y_label_area_size(SIDE)
            .build_cartesian_2d(0..self.steps, 0..top)?;
        let steps = |steps: &u64| if self.is_last { grouped(steps) } else { String::new() };
        let mut mesh = chart.configure_mesh();
        mesh.label_style(FONT).axis_style(BLACK.stroke_width(PIXEL)).set_all_tick_mark_size(4 * PIXEL);
        // Plotters overflows if it is asked for no lines or no labels, so those are drawn unseen.
        mesh.max_light_lines(1)
            .light_line_style(TRANSPARENT)
            .bold_line_style(BLACK.mix(if self.is_strip { 0.0 } else { 0.08 }).stroke_width(PIXEL));
        mesh.x_labels(8).y_labels(if self.is_strip { 3 } else { 7 });
        mesh.x_label_formatter(&steps).y_label_formatter(&grouped);
        mesh.x_desc(if self.is_last { "steps" } else { "" }).y_desc(self.measure).draw()?;
        for line in self.lines {
            let style = line.colour.stroke_width(if self.is_strip { 3 * PIXEL / 2 } else { line.thickness });
            chart.draw_series(LineSeries::new(line.points.iter().copied(), style))?;
        }
        if let (true, [line]) = (self.is_strip, self.lines) {
            let text = format!("{}: at most {}", line.name, grouped(&line.peak));
            area.margin(0, 0, SIDE, 0).draw_text(&text, &label(&line.colour), pixels(14, 26))?;
        }
        Ok(())
    }
}

/// Such as `12,500`.
fn grouped(number: &u64) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{},{:03}", grouped(&thousands), number % 1000),
    }
}
