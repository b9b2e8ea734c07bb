//! A Spinney measure: how much timber a plant would give.

use spinney_sdk::data::{Measurements, Plant};
use spinney_sdk::{Context, Node, Port, Result, export_plugin, parameters};
use std::f32::consts::PI;

// The first parameter takes what is measured. Each other field is a parameter, with its comment as help.
parameters! {
    struct TimberVolume {
        /// The plant to measure.
        plant: Plant,
        /// Thinner wood is brushwood, and no timber.
        least_diameter: f32 = 0.07 => range(0, 2).unit("m"),
    }
}

impl TimberVolume {
    fn measure(&self) -> Measurements {
        let mut wood = 0.0;
        let mut timber = 0.0;
        for segment in self.plant.segments.iter() {
            let volume = PI * segment.radius.powi(2) * segment.length();
            wood += volume;
            if 2.0 * segment.radius >= self.least_diameter {
                timber += volume;
            }
        }

        // Each number is a column of a comparison. The end of its name can tell the unit.
        let mut numbers = Measurements::default();
        numbers.set("timber_volume", timber);
        numbers.set("timber_percent", 100.0 * timber / wood);
        numbers
    }
}

impl Node for TimberVolume {
    const NAME: &str = "TimberVolume";
    const HELP: &str = "Measures the cubic metres of wood that are thick enough to be timber.";
    const OUTPUTS: &[Port] = &[Port::of::<Measurements>("measurements")];

    fn run(&self, cx: &Context) -> Result<()> {
        cx.output(0, &self.measure());
        Ok(())
    }
}

export_plugin!(TimberVolume);

#[test]
fn a_twig_is_no_timber() {
    use spinney_sdk::data::Segment;
    use spinney_sdk::glam::Vec3;

    let trunk = Segment {
        start: Vec3::ZERO,
        end: Vec3::Y,
        radius: 1.0,
        parent: -1,
    };
    let twig = Segment {
        radius: 0.01,
        ..trunk
    };
    let node = TimberVolume {
        plant: Plant {
            segments: vec![trunk, twig].into(),
            ..Plant::default()
        },
        least_diameter: 0.07,
    };
    assert_eq!(node.measure().get("timber_volume"), Some(PI.into()));
}
