//! The LOD schemes against our own full geometry, and a million trees against ten thousand, at 1024 by 768.
//!
//! Both sides of each ratio are one warm frame of the same renderer, on all the driver's threads.

use crate::process::{Result, Run};
use crate::table::Table;
use crate::table::Target::{self, AtLeast, AtMost};
use image::RgbImage;
use spinney_image_metrics::MaskedPicture;

/// The schemes of `scenes/schemes.ron`. The first two follow their papers, and have no target for how true they are.
const SCHEMES: [&str; 4] = ["slices", "hybrid", "octahedral", "auto"];
const SCHEMES_WITH_ERROR_TARGETS: [&str; 2] = ["octahedral", "auto"];

pub fn run(table: &mut Table) -> Result<()> {
    for camera in ["edge", "above"] {
        schemes(table, camera)?;
    }
    million(table)
}

/// A run of `spinney render`, and its picture.
struct Rendered {
    run: Run,
    picture: RgbImage,
}

impl Rendered {
    fn with(arguments: &str) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("frame.png");
        let mut words = vec![
            "render",
            "-o",
            path.to_str().ok_or("the path is not UTF-8")?,
        ];
        words.extend(arguments.split_whitespace());
        Ok(Self {
            run: Run::once(&words)?,
            picture: image::open(&path)?.into_rgb8(),
        })
    }

    fn figure(&self, name: &str) -> Result<f64> {
        self.run.number(&format!("/frame/{name}"))
    }
}

struct SchemeFrame {
    seconds: f64,
    picture: MaskedPicture,
}

impl SchemeFrame {
    fn of(node: &str, camera: &str) -> Result<Self> {
        let arguments = format!("scenes/schemes.ron --node {node} --camera {camera}");
        let lit = Rendered::with(&arguments)?;
        let coverage = Rendered::with(&format!("{arguments} --view coverage"))?;
        Ok(Self {
            seconds: lit.figure("seconds")?,
            picture: MaskedPicture::new(lit.picture, coverage.picture),
        })
    }
}

fn schemes(table: &mut Table, camera: &str) -> Result<()> {
    let full = SchemeFrame::of("full", camera)?;
    table.figure(
        &format!("FullGeometry, 1,000 trees, camera `{camera}`"),
        full.seconds,
        "s",
    );
    for node in SCHEMES {
        let frame = SchemeFrame::of(node, camera)?;
        let error = frame.picture.error(&full.picture);
        let at_most = |limit: f64| {
            if SCHEMES_WITH_ERROR_TARGETS.contains(&node) {
                AtMost(limit)
            } else {
                Target::None
            }
        };
        table.check(
            &format!("  {node}: faster"),
            full.seconds / frame.seconds,
            "x",
            AtLeast(10.0),
        );
        table.check(
            "    total coverage off by",
            100.0 * error.coverage.abs(),
            "%",
            at_most(10.0),
        );
        table.figure(
            "    coverage in the wrong place",
            100.0 * error.coverage_mismatch,
            "%",
        );
        table.check(
            "    mean colour off by",
            100.0 * error.color,
            "%",
            at_most(5.0),
        );
    }
    Ok(())
}

fn million(table: &mut Table) -> Result<()> {
    let million = Rendered::with("scenes/million.ron")?;
    let few = Rendered::with(
        "scenes/million.ron --set sites.count=10000 --set ground.size=500 --set ground.height=30",
    )?;
    let seconds = million.figure("seconds")?;
    table.figure("a million trees: a frame", seconds, "s");
    table.check(
        "  against 10,000 at the same density",
        seconds / few.figure("seconds")?,
        "x",
        AtMost(2.0),
    );
    table.check(
        "  GPU memory",
        million.figure("gpu_bytes")? / 1e6,
        "MB",
        AtMost(256.0),
    );

    let lowest = Rendered::with("scenes/million.ron --set view.quality=0.25")?;
    table.check(
        "  at the lowest quality: triangles",
        lowest.figure("triangles")? / 1e3,
        "k",
        AtMost(400.0),
    );
    table.check(
        "  at the lowest quality: draws",
        lowest.figure("draw_calls")?,
        "",
        AtMost(200.0),
    );
    Ok(())
}
