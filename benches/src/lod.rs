//! The LOD schemes against the full geometry, and the million against ten thousand, at 1024 by 768.

use crate::measure::{Process, Result, Target, row};
use image::RgbImage;

/// A frame's figures and its picture.
fn render(arguments: &str) -> Result<(Process, RgbImage)> {
    let path = std::env::current_exe()?.with_file_name("bench.png");
    let mut all = vec![
        "render",
        "-o",
        path.to_str().ok_or("the path is not UTF-8")?,
    ];
    all.extend(arguments.split_whitespace());
    Ok((Process::best(1, &all)?, image::open(&path)?.into_rgb8()))
}

/// The seconds of a frame, the pixels that trees cover, and the trees' mean colour.
fn scheme(node: &str, camera: &str) -> Result<(f64, f64, [f64; 3])> {
    let arguments = format!("scenes/schemes.ron --node {node} --camera {camera}");
    let ((frame, picture), (_, mask)) = (
        render(&arguments)?,
        render(&format!("{arguments} --view coverage"))?,
    );
    let weights = || mask.pixels().map(|pixel| f64::from(pixel[0]));
    let sum = |channel: usize| {
        picture
            .pixels()
            .zip(weights())
            .map(|(pixel, weight)| f64::from(pixel[channel]) * weight)
            .sum::<f64>()
    };
    let covered: f64 = weights().sum();
    Ok((
        frame.number("/frame/seconds")?,
        covered,
        [0, 1, 2].map(|channel| sum(channel) / covered),
    ))
}

pub fn run() -> Result<()> {
    for camera in ["edge", "above"] {
        let full = scheme("full", camera)?;
        row(
            &format!("FullGeometry, 1,000 trees, camera `{camera}`"),
            full.0,
            "s",
            Target::None,
        );
        for (node, bounded) in [
            ("slices", false),
            ("hybrid", false),
            ("octahedral", true),
            ("auto", true),
        ] {
            let (own, limit) = (scheme(node, camera)?, |limit: f64| {
                if bounded {
                    Target::AtMost(limit)
                } else {
                    Target::None
                }
            });
            row(
                &format!("  {node}: faster"),
                full.0 / own.0,
                "x",
                Target::AtLeast(10.0),
            );
            row(
                "    coverage off by",
                100.0 * (own.1 / full.1 - 1.0).abs(),
                "%",
                limit(10.0),
            );
            let color = (0..3)
                .map(|channel| (own.2[channel] / full.2[channel] - 1.0).abs())
                .fold(0.0, f64::max);
            row("    mean colour off by", 100.0 * color, "%", limit(5.0));
        }
    }
    let million = render("scenes/million.ron")?.0;
    let few = render(
        "scenes/million.ron --set sites.count=10000 --set ground.size=500 --set ground.height=30",
    )?
    .0;
    row(
        "a million trees: a frame",
        million.number("/frame/seconds")?,
        "s",
        Target::None,
    );
    row(
        "  against 10,000 at the same density",
        million.number("/frame/seconds")? / few.number("/frame/seconds")?,
        "x",
        Target::AtMost(2.0),
    );
    row(
        "  GPU memory",
        million.number("/frame/gpu_bytes")? / 1e6,
        "MB",
        Target::AtMost(256.0),
    );
    let lowest = render("scenes/million.ron --set view.quality=0.25")?.0;
    row(
        "  at the lowest quality: triangles",
        lowest.number("/frame/triangles")? / 1e3,
        "k",
        Target::AtMost(400.0),
    );
    row(
        "  at the lowest quality: draws",
        lowest.number("/frame/draw_calls")?,
        "",
        Target::AtMost(200.0),
    );
    Ok(())
}
