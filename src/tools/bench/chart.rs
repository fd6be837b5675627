//! A bar chart of a benchmark, in SVG.

use std::io::{self, Write};

use stoop_model::text::{Printable, duration};

use super::report::Report;

const WIDTH: usize = 860;
const LABEL_WIDTH: usize = 220;
const BAR_WIDTH: f64 = 480.0;
const ROW_HEIGHT: usize = 36;
const COLOURS: [&str; 2] = ["#9aa5b1", "#1f6fb2"];

fn escaped(text: &str) -> String {
    Printable(text).to_string().replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// Draws each network's mean times on a scale of its own.
pub fn draw(file: &mut impl Write, report: &Report) -> io::Result<()> {
    let groups = || report.results.chunk_by(|a, b| a.network == b.network);
    let height = ROW_HEIGHT * (report.results.len() + groups().count() + 1) + 10;
    writeln!(
        file,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" font-family="sans-serif" font-size="12">"#
    )?;
    writeln!(file, r#"<rect width="100%" height="100%" fill="white"/>"#)?;
    writeln!(file, r#"<text x="10" y="22" font-size="15">Mean query time</text>"#)?;
    for (index, label) in ["without Early Pruning", "with Early Pruning"].into_iter().enumerate() {
        let x = LABEL_WIDTH + 180 * index;
        writeln!(
            file,
            r#"<rect x="{x}" y="12" width="12" height="12" fill="{}"/>"#,
            COLOURS[index]
        )?;
        writeln!(file, r#"<text x="{}" y="22">{label}</text>"#, x + 18)?;
    }
    let mut top = ROW_HEIGHT;
    for lines in groups() {
        writeln!(
            file,
            r#"<text x="10" y="{}" font-weight="bold">{}</text>"#,
            top + 24,
            escaped(&lines[0].network)
        )?;
        let longest = lines
            .iter()
            .map(|line| line.off.mean_ms.max(line.on.mean_ms))
            .fold(f64::MIN_POSITIVE, f64::max);
        for line in lines {
            top += ROW_HEIGHT;
            let at = line
                .closure_threshold
                .map_or(String::new(), |threshold| format!(", {}", duration(threshold)));
            writeln!(file, r#"<text x="10" y="{}">{}{at}</text>"#, top + 18, line.algorithm)?;
            let bars = [
                (line.off.mean_ms, String::new()),
                (line.on.mean_ms, format!(", saving {:.1} %", line.saving_percent)),
            ];
            for (index, (ms, saving)) in bars.into_iter().enumerate() {
                let (y, width) = (top + 14 * index, BAR_WIDTH * ms / longest);
                writeln!(
                    file,
                    r#"<rect x="{LABEL_WIDTH}" y="{y}" width="{width:.1}" height="13" fill="{}"/>"#,
                    COLOURS[index]
                )?;
                writeln!(
                    file,
                    r#"<text x="{:.1}" y="{}">{ms:.3} ms{saving}</text>"#,
                    LABEL_WIDTH as f64 + width + 6.0,
                    y + 11
                )?;
            }
        }
        top += ROW_HEIGHT;
    }
    writeln!(file, "</svg>")
}
