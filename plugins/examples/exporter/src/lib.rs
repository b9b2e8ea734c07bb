//! A Spinney exporter: a plant as SWC, the plain format of many programs that study branching.

use spinney_sdk::data::{Export, Plant};
use spinney_sdk::glam::Vec3;
use spinney_sdk::{Context, Node, Port, Result, export_plugin, parameters};

// The first parameter takes what is exported. Each other field is a parameter, with its comment as help.
parameters! {
    struct SwcFile {
        /// The plant to write.
        plant: Plant,
        /// How many digits a number has after its point.
        digits: u32 = 4 => range(0, 9),
    }
}

impl SwcFile {
    /// The names of all companion files must start with `stem`.
    fn export(&self, stem: &str) -> Export {
        let leaves_name = format!("{stem}_leaves.xyz");
        let mut export = Export::new(format!(
            "# The leaves are in {leaves_name}\n{}",
            self.points()
        ));

        let mut leaves = String::new();
        for leaf in self.plant.leaves.iter() {
            leaves += &format!("{}\n", self.coordinates(leaf.frame.position));
        }
        export.add_companion(&leaves_name, leaves);
        export
    }

    /// A line for each point: its number, its type, where it is, its radius, and its parent's number.
    fn points(&self) -> String {
        let digits = self.digits as usize;
        let mut lines = String::new();
        let mut count = 0;
        let mut add_point = |place: Vec3, radius: f32, parent: i32| {
            count += 1;
            let place = self.coordinates(place);
            lines += &format!("{count} 0 {place} {radius:.digits$} {parent}\n");
            count
        };

        // A segment adds the point at its end. A root adds the one at its start too.
        let mut end_points = Vec::new();
        for segment in self.plant.segments.iter() {
            let start_point = match segment.parent_index() {
                Some(parent) => end_points[parent],
                None => add_point(segment.start, segment.radius, -1),
            };
            end_points.push(add_point(segment.end, segment.radius, start_point));
        }
        lines
    }

    fn coordinates(&self, place: Vec3) -> String {
        let digits = self.digits as usize;
        let [x, y, z] = place.to_array();
        format!("{x:.digits$} {y:.digits$} {z:.digits$}")
    }
}

impl Node for SwcFile {
    const NAME: &str = "SwcFile";
    const HELP: &str = "Writes a plant's wood as SWC, and its leaves as points beside that.";
    // The name of the output is the format's extension.
    const OUTPUTS: &[Port] = &[Port::of::<Export>("swc")];

    fn run(&self, cx: &Context) -> Result<()> {
        // The host writes the files, and replaces none of the user's.
        cx.output(0, &self.export(&Export::stem(&cx.hints)));
        Ok(())
    }
}

export_plugin!(SwcFile);

#[test]
fn a_pole_is_two_points() {
    let pole = spinney_sdk::data::Segment {
        start: Vec3::ZERO,
        end: Vec3::Y,
        radius: 0.5,
        parent: -1,
    };
    let node = SwcFile {
        plant: Plant {
            segments: vec![pole].into(),
            ..Plant::default()
        },
        digits: 1,
    };
    assert_eq!(
        node.points(),
        "1 0 0.0 0.0 0.0 0.5 -1\n2 0 0.0 1.0 0.0 0.5 1\n"
    );
}
