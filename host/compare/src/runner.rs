//! Measures cases, one at a time and with nothing cached.

use crate::pictures::{Masked, embedded, popping};
use crate::{Case, Measure, Plan, Shard, case_file, read, shape, write};
use spinney_engine::files::Files;
use spinney_engine::scene::{Camera, Tour, Value, View, edit};
use spinney_engine::{Build, Census, Diagnostic, Engine, NodeReport, Request, Source, Want, files};
use spinney_render::{Mode, Renderer, Stage, Take, Target};
use spinney_sdk::data::{Drawable, Forest, Plant, Volume};
use std::path::{Path, PathBuf};

/// The node type that LOD schemes are measured against.
const REFERENCE: &str = "FullGeometry";
/// The frames of a tour.
const TOUR_FRAMES: u16 = 12;

/// What measures the cases of a plan.
pub struct Runner<'a> {
    plan: &'a Plan,
    /// The scene with the command line's values.
    request: Request,
    engine: Engine,
    /// Without it there are no pictures.
    renderer: Option<Renderer>,
    camera: Option<Camera>,
    /// The reference's last picture, and the hash of its Drawable.
    reference: Option<(u64, Masked)>,
}

impl<'a> Runner<'a> {
    /// A runner for `plan`, whose scene `request` names.
    pub fn new(
        plan: &'a Plan,
        request: Request,
        engine: Engine,
        renderer: Option<Renderer>,
    ) -> Self {
        Self {
            plan,
            request,
            engine,
            renderer,
            camera: None,
            reference: None,
        }
    }

    /// Measures the cases of `shard` that `folder` holds no good result of, and returns how many those were. `progress` is
    /// told each one's node, and the share that is done.
    pub fn run(
        &mut self,
        shard: Shard,
        folder: &Path,
        progress: impl Fn(&str, f32),
    ) -> Result<usize, Diagnostic> {
        let own = (shard.number - 1..self.plan.cases()).step_by(shard.count);
        let due: Vec<usize> = own
            .filter(|&index| {
                read(&case_file(folder, self.plan, index)).is_none_or(|case| !self.stands(&case))
            })
            .collect();
        for (done, &index) in due.iter().enumerate() {
            let (node, seed, values) = self.plan.case(index);
            progress(node, done as f32 / due.len() as f32);
            let mut case = Case {
                node: node.to_owned(),
                values,
                seed,
                machine: self.machine(),
                ..Case::default()
            };
            case.error = self
                .measure(index, &mut case)
                .err()
                .map(|error| error.message);
            let shaders = self.renderer.iter().flat_map(Renderer::shader_files);
            case.files.extend(
                shaders
                    .filter(|seen| seen.hash.is_some())
                    .map(|seen| (seen.path, seen.hash)),
            );
            case.measures.retain(|measure| measure.value.is_finite());
            write(&case_file(folder, self.plan, index), &case)?;
        }
        Ok(due.len())
    }

    /// Whether measuring `case` again would only repeat it.
    fn stands(&self, case: &Case) -> bool {
        // Without the draft that a reference was built from.
        let files = Files {
            drafts: Vec::new(),
            ..self.engine.files().clone()
        };
        let unchanged = |(path, hash): &(PathBuf, Option<u64>)| files.see(path).hash == *hash;
        case.error.is_none() && case.machine == self.machine() && case.files.iter().all(unchanged)
    }

    fn machine(&self) -> String {
        let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
        let processor = info
            .lines()
            .find_map(|line| line.strip_prefix("model name")?.split_once(": "))
            .map_or(std::env::consts::ARCH, |found| found.1);
        let adapter = self
            .renderer
            .as_ref()
            .map_or("no graphics adapter".to_owned(), |renderer| {
                renderer.gpu.name()
            });
        format!(
            "{processor}, {} threads, {}, {adapter}",
            self.engine.threads().current_num_threads(),
            std::env::consts::OS
        )
    }

    fn request(&self, index: usize) -> Result<Request, Diagnostic> {
        let (node, seed, values) = self.plan.case(index);
        let swept = self
            .plan
            .sweeps
            .iter()
            .zip(values)
            .map(|(sweep, value)| sweep.setting(&value));
        let settings = self
            .request
            .settings
            .iter()
            .cloned()
            .map(Ok)
            .chain(swept)
            .collect::<Result<_, _>>()?;
        Ok(Request {
            settings,
            seed: Some(seed),
            want: Want::View(node.to_owned()),
            only_wanted: true,
            ..self.request.clone()
        })
    }

    fn build(&mut self, request: &Request) -> Result<(Build, Drawable, u64), Diagnostic> {
        let build = self.engine.build(request);
        build
            .diagnostics
            .iter()
            .filter(|diagnostic| diagnostic.is_error())
            .try_for_each(|error| Err(error.clone()))?;
        let drawn = build
            .wanted
            .first()
            .and_then(|wanted| wanted.output.as_ref())
            .and_then(|output| Some((output.get()?, output.hash())));
        let (drawable, hash) =
            drawn.ok_or_else(|| Diagnostic::error("it made nothing that can be drawn"))?;
        Ok((build, drawable, hash))
    }

    fn measure(&mut self, index: usize, case: &mut Case) -> Result<(), Diagnostic> {
        self.engine.forget();
        let request = self.request(index)?;
        let (build, drawable, _) = self.build(&request)?;
        // The plan has the plugins' builds.
        let libraries = self.engine.registry().watched();
        let read = build.files.iter().filter(|seen| !libraries.contains(seen));
        case.files = read.map(|seen| (seen.path.clone(), seen.hash)).collect();
        let node = build
            .nodes
            .iter()
            .find(|node| Some(node.name.as_str()) == case.node.split('.').next());
        let (node, output) = node
            .and_then(|node| Some((node, node.outputs.first()?)))
            .ok_or_else(|| Diagnostic::error("it made nothing"))?;
        (case.type_name, case.kind, case.hash) = (
            node.type_name.clone(),
            output.table.kind(),
            Some(format!("{:016x}", output.hash())),
        );
        let is_scheme = output.get::<Drawable>().is_some();
        if !is_scheme {
            case.measures = figures(node);
        }
        if let Some(plant) = output.get::<Plant>() {
            let crown = build
                .nodes
                .iter()
                .rev()
                .find_map(|node| node.outputs.first()?.get::<Volume>());
            case.measures
                .extend(shape::measures(&plant, crown.as_ref()));
        }
        let forest = output.get::<Forest>();
        case.measures
            .extend(forest.iter().flat_map(|forest| self.variety(forest)));

        // Pictures are of the first seed, and a scheme has no figures without them.
        let pictured = case.seed == self.plan.seeds[0];
        if self.renderer.is_none() || !(pictured || is_scheme) {
            return if is_scheme {
                Err(Diagnostic::error(
                    "there is no graphics adapter to measure it on",
                ))
            } else {
                Ok(())
            };
        }
        let view = build.view.unwrap_or_default();
        let take = Take::new(self.camera(&view)?, &view);
        let reference = is_scheme
            .then(|| self.reference(&request, &case.node, &take))
            .flatten();
        let (Some(renderer), size) = (&mut self.renderer, self.plan.size) else {
            return Ok(());
        };
        let (mut stage, target) = (
            renderer.stage(drawable)?,
            Target::new(&renderer.gpu, size, true)?,
        );
        let mut pictures = vec![(
            "picture",
            renderer.photograph(&mut stage, &take, &target)?.0,
        )];
        if forest.is_some() {
            pictures.push((
                "reuse of each branch: the redder, the more",
                renderer
                    .photograph(
                        &mut stage,
                        &Take {
                            mode: Mode::Reuse,
                            ..take.clone()
                        },
                        &target,
                    )?
                    .0,
            ));
        } else if is_scheme {
            let (picture, stats, seconds) = renderer.photograph(&mut stage, &take, &target)?;
            case.measures = vec![
                Measure::new("bake_seconds", stats.bake_seconds),
                Measure::new("frame_seconds", seconds),
                Measure::new("triangles", stats.triangles as f64),
                Measure::new("draw_calls", stats.draw_calls as f64),
                Measure::new("atlas_bytes", stats.atlas_bytes as f64),
            ];
            if let Some(reference) = reference {
                let (measures, difference) = Masked {
                    picture,
                    mask: mask(renderer, &mut stage, &take, &target)?,
                }
                .against(&reference);
                case.measures.extend(measures);
                pictures.push(("difference from full geometry", difference));
            }
            case.measures
                .extend(tour(renderer, &mut stage, &take, &target)?);
        }
        renderer.shader_problems().into_iter().try_for_each(Err)?;
        case.pictures = pictures
            .iter()
            .filter(|_| pictured)
            .map(|(caption, picture)| ((*caption).to_owned(), embedded(picture)))
            .collect();
        Ok(())
    }

    fn variety(&self, forest: &Forest) -> Vec<Measure> {
        let census = Census::take(forest, &self.engine.threads(), |_| ());
        let uses: Vec<f64> = forest
            .reuse()
            .into_iter()
            .filter(|&uses| uses > 0.0)
            .collect();
        let mut measures = vec![
            Measure::new(
                "distinct_trees_percent",
                100.0 * census.distinct_trees as f64 / forest.trees.len() as f64,
            ),
            Measure::new("mean_reuse", uses.iter().sum::<f64>() / uses.len() as f64),
            Measure::new("most_reuse", uses.iter().copied().fold(0.0, f64::max)),
        ];
        measures.extend(
            census
                .nearest_twin
                .map(|distance| Measure::new("nearest_twin", distance)),
        );
        measures
    }

    /// The one camera of all pictures: the scene's, or the one that suits the first case that can be built.
    fn camera(&mut self, view: &View) -> Result<Camera, Diagnostic> {
        let named = view.cameras.iter().find(|camera| {
            self.plan
                .camera
                .as_ref()
                .is_none_or(|name| camera.0 == *name)
        });
        self.camera = self.camera.or(named.map(|camera| camera.1));
        for index in 0..self.plan.cases() {
            if let Some(camera) = self.camera {
                return Ok(camera);
            } else if let (Ok((_, drawable, _)), Some(renderer)) =
                (self.build(&self.request(index)?), &mut self.renderer)
            {
                let suiting = renderer
                    .stage(drawable)?
                    .camera(self.plan.size[0] as f32 / self.plan.size[1] as f32);
                // A little farther, for the cases that are larger.
                self.camera = Some(Camera {
                    position: suiting.target.lerp(suiting.position, 1.08),
                    ..suiting
                });
            }
        }
        self.camera
            .ok_or_else(|| Diagnostic::error("no case can be built"))
    }

    /// The picture of the trees that the scheme `node` draws, in full. There is none if they are too many.
    fn reference(&mut self, request: &Request, node: &str, take: &Take) -> Option<Masked> {
        let root = Value::parse(&Source::new("", &self.plan.text)).ok()?;
        let name = "full geometry for reference";
        let text = edit::set(
            &root,
            &["nodes", name],
            &format!(
                "{REFERENCE}(forest: {})",
                root.find(&["nodes", node, "forest"])?.at.text()
            ),
        );
        let drafts = vec![(files::identity(&request.scene), text.into())];
        let (_, drawable, hash) = self
            .build(&Request {
                drafts,
                want: Want::View(name.to_owned()),
                ..request.clone()
            })
            .ok()?;
        if self.reference.as_ref().is_none_or(|known| known.0 != hash) {
            let renderer = self.renderer.as_mut()?;
            let (mut stage, target) = (
                renderer.stage(drawable).ok()?,
                Target::new(&renderer.gpu, self.plan.size, true).ok()?,
            );
            let (picture, ..) = renderer
                .photograph(&mut stage, take, &target)
                .ok()
                .filter(|frame| frame.1.left_out == 0)?;
            self.reference = Some((
                hash,
                Masked {
                    picture,
                    mask: mask(renderer, &mut stage, take, &target).ok()?,
                },
            ));
        }
        self.reference.as_ref().map(|known| known.1.clone())
    }
}

fn mask(
    renderer: &mut Renderer,
    stage: &mut Stage,
    take: &Take,
    target: &Target,
) -> Result<image::RgbImage, Diagnostic> {
    Ok(renderer
        .photograph(
            stage,
            &Take {
                mode: Mode::Coverage,
                ..take.clone()
            },
            target,
        )?
        .0)
}

/// Flies the scene's first tour, or else toward the camera from three times as far.
fn tour(
    renderer: &mut Renderer,
    stage: &mut Stage,
    take: &Take,
    target: &Target,
) -> Result<Vec<Measure>, Diagnostic> {
    let camera = stage.settle(take.camera);
    let approach = Tour {
        stops: vec![
            Camera {
                position: camera.target.lerp(camera.position, 3.0),
                ..camera
            },
            camera,
        ],
        seconds: 1.0,
    };
    let tour = take.view.tours.first().map_or(&approach, |tour| &tour.1);
    let (mut frames, mut seconds) = (Vec::new(), 0.0);
    for frame in 0..TOUR_FRAMES {
        let camera = stage.touring(
            tour,
            tour.seconds * f32::from(frame) / f32::from(TOUR_FRAMES - 1),
        );
        let (picture, _, time) = renderer.photograph(
            stage,
            &Take {
                camera,
                ..take.clone()
            },
            target,
        )?;
        frames.push(picture);
        seconds += time;
    }
    let time = Measure::new("tour_frame_seconds", seconds / f64::from(TOUR_FRAMES));
    Ok([time]
        .into_iter()
        .chain(popping(&frames).map(|factor| Measure::new("popping", factor)))
        .collect())
}

/// A node's time and memory, and every number that it reports.
fn figures(node: &NodeReport) -> Vec<Measure> {
    let reported = node.stats.iter().filter_map(|(name, value)| {
        let taken = ["node", "type", "seed", "error", "seconds", "bytes"].contains(&name.as_str());
        Some(Measure::new(
            &if taken {
                format!("own_{name}")
            } else {
                name.clone()
            },
            value.as_f64()?,
        ))
    });
    [
        Measure::new("seconds", node.seconds),
        Measure::new("bytes", node.bytes() as f64),
    ]
    .into_iter()
    .chain(reported)
    .collect()
}
