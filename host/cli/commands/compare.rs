//! `spinney compare`.

use crate::arguments::{Common, option};
use crate::installation;
use crate::progress::Progress;
use crate::report::Report;
use spinney_compare::{
    Case, Plan, Runner, Shard, Sweep, check_folder, job_script, publish, shell_word,
};
use spinney_engine::scene::Setting;
use spinney_engine::{Diagnostic, Engine, Inputs, Request, Want, files, suggest};
use spinney_render::{Gpu, Renderer};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Compare {
    /// The scene, whose shown nodes are compared
    #[arg(required_unless_present = "merge")]
    scene: Option<PathBuf>,
    /// The folder for the report; a run that was interrupted goes on there
    #[arg(short, long, value_name = "FOLDER")]
    output: PathBuf,
    /// Values to measure a parameter at; several sweeps give every combination
    #[arg(long, value_name = "NODE.PARAMETER=A,B,...")]
    sweep: Vec<Sweep>,
    /// How many seeds each case is measured with, from the scene's on
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..=100_000))]
    seeds: u64,
    /// The size of the pictures
    #[arg(long, value_name = "WIDTHxHEIGHT", default_value = "512x384", value_parser = super::render::size)]
    size: [u32; 2],
    /// One of the scene's cameras [default: its first, or one that suits the first case]
    #[arg(long, value_name = "NAME")]
    camera: Option<String>,
    /// Measure only every Nth case, from the Kth on, and write no report
    #[arg(long, value_name = "K/N", group = "step")]
    shard: Option<Shard>,
    /// Write the report from the shards in the output folder and in any folders named here
    #[arg(long, value_name = "FOLDER", num_args = 0.., group = "step")]
    merge: Option<Vec<PathBuf>>,
    /// Write job.sh, which runs this many shards as a Slurm job array
    #[arg(long, value_name = "N", group = "step", value_parser = clap::value_parser!(u16).range(1..))]
    slurm: Option<u16>,
}

impl Compare {
    pub fn run(&self, common: &Common, report: &mut Report) -> Result<(), Diagnostic> {
        let folders = [
            std::slice::from_ref(&self.output),
            self.merge.as_deref().unwrap_or_default(),
        ]
        .concat();
        let Some(scene) = self.scene.as_ref().filter(|_| self.merge.is_none()) else {
            let plan = folders
                .iter()
                .find_map(|folder| Plan::load(folder))
                .ok_or_else(|| Diagnostic::error("no folder holds a shard"))?;
            check_folder(&self.output, &Inputs::default())?;
            return self.publish(&plan, &folders, report);
        };
        let (mut engine, request) = (
            installation::engine(common)?,
            common.request(scene, Want::Shown),
        );
        let Some(plan) = self.plan(&mut engine, &request, common, report)? else {
            return Ok(());
        };
        plan.save(&self.output)?;
        if let Some(shards) = self.slurm {
            let [program, folder] = [std::env::current_exe(), std::env::current_dir()]
                .map(|path| path.unwrap_or_default().to_string_lossy().into_owned());
            let (script, path) = (
                job_script(
                    &[vec![program], self.arguments(scene, common)].concat(),
                    &folder,
                    shards.into(),
                ),
                self.output.join("job.sh"),
            );
            files::write(&path, |out| out.write_all(script.as_bytes()))
                .map_err(Diagnostic::error)?;
            let [job, output] =
                [&path, &self.output].map(|path| shell_word(&path.to_string_lossy()));
            report.lines.push(format!(
                "wrote {}. Next:\n  sbatch --wait {job}\n  spinney compare --merge -o {output}",
                path.display()
            ));
            report.set("output", path.to_string_lossy());
            return Ok(());
        }
        let gpu = Gpu::open().inspect_err(|error| {
            report.add([Diagnostic::warning(format!(
                "{}, so there are no pictures",
                error.message
            ))])
        });
        let (shaders, progress) = (installation::shaders(common)?, Progress::new());
        let mut runner = Runner::new(
            &plan,
            request,
            engine,
            gpu.ok().map(|gpu| Renderer::new(gpu, shaders)),
        );
        let measured = runner.run(
            self.shard.unwrap_or(Shard {
                number: 1,
                count: 1,
            }),
            &self.output,
            |node, done| progress.set(node, done),
        )?;
        report.set("measured", measured);
        match self.shard {
            Some(Shard { number, count }) => report.lines.push(format!(
                "shard {number}/{count} is done; `--merge` writes the report"
            )),
            None => self.publish(&plan, &folders, report)?,
        }
        Ok(())
    }

    /// The plan, unless the scene has a mistake that no case could get past.
    fn plan(
        &self,
        engine: &mut Engine,
        request: &Request,
        common: &Common,
        report: &mut Report,
    ) -> Result<Option<Plan>, Diagnostic> {
        let swept = self
            .sweep
            .iter()
            .map(|sweep| sweep.setting(&sweep.values[0]))
            .collect::<Result<Vec<_>, _>>()?;
        let build = engine.build(&Request {
            settings: [request.settings.clone(), swept].concat(),
            only_wanted: true,
            ..request.clone()
        });
        // An error of one node is a row in the report.
        report.add(
            build
                .diagnostics
                .iter()
                .filter(|diagnostic| diagnostic.node.is_none() || !diagnostic.is_error())
                .cloned(),
        );
        let (true, Some(view)) = (report.ok(), &build.view) else {
            return Ok(None);
        };
        check_folder(&self.output, &Inputs::of(&build, request, engine.files()))?;
        if let Some(name) = self
            .camera
            .as_ref()
            .filter(|name| view.cameras.iter().all(|camera| camera.0 != **name))
        {
            return Err(
                Diagnostic::error(format!("the scene has no camera `{name}`")).help(suggest(
                    name,
                    view.cameras.iter().map(|camera| camera.0.as_str()),
                )),
            );
        }
        let text = files::decode(
            &installation::files()
                .read(&request.scene)
                .map_err(Diagnostic::error)?,
        );
        let written = spinney_engine::scene::Scene::parse(&spinney_engine::Source::new("", &text))
            .map_or(0, |scene| scene.seed);
        let read = build.files.iter().filter(|seen| {
            seen.path.is_file() && files::extension(&seen.path) != std::env::consts::DLL_EXTENSION
        });
        let plugin = |plugin: &spinney_engine::plugins::Plugin| {
            let build = plugin.nodes.first().map_or(0, |node| node.build);
            [
                plugin.name.clone(),
                plugin.version.clone(),
                if build == 0 {
                    "linked in".to_owned()
                } else {
                    format!("{build:016x}")
                },
            ]
        };
        let plan = Plan {
            scene: request
                .scene
                .file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned(),
            text,
            files: read
                .filter_map(|seen| seen.hash)
                .collect::<std::collections::BTreeSet<u64>>()
                .into_iter()
                .collect(),
            nodes: build
                .wanted
                .iter()
                .map(|wanted| wanted.name.clone())
                .collect(),
            settings: common
                .settings
                .iter()
                .map(|setting| setting.text().to_owned())
                .collect(),
            sweeps: self.sweep.clone(),
            seeds: (0..self.seeds)
                .map(|offset| common.seed.unwrap_or(written).wrapping_add(offset))
                .collect(),
            size: self.size,
            camera: self.camera.clone(),
            plugins: build.plugins.iter().map(plugin).collect(),
            command: self
                .arguments(&request.scene, common)
                .iter()
                .fold("spinney".to_owned(), |line, word| {
                    line + " " + &shell_word(word)
                }),
            shards: self
                .shard
                .map(|shard| shard.count)
                .or(self.slurm.map(usize::from))
                .unwrap_or(1),
        };
        plan.check().map(|()| Some(plan))
    }

    /// The arguments that repeat the whole comparison.
    fn arguments(&self, scene: &Path, common: &Common) -> Vec<String> {
        let text = |path: &Path| {
            Path::new(if path.to_string_lossy().starts_with('-') {
                "."
            } else {
                ""
            })
            .join(path)
            .to_string_lossy()
            .into_owned()
        };
        [
            vec![
                "compare".to_owned(),
                text(scene),
                "-o".to_owned(),
                text(&self.output),
            ],
            option(
                "sweep",
                self.sweep
                    .iter()
                    .map(|sweep| format!("{}={}", sweep.parameter, sweep.values.join(","))),
            ),
            option("seeds", [self.seeds]),
            option("size", [format!("{}x{}", self.size[0], self.size[1])]),
            option("camera", &self.camera),
            option("set", common.settings.iter().map(Setting::text)),
            option("seed", common.seed),
            common.environment(),
        ]
        .concat()
    }

    fn publish(
        &self,
        plan: &Plan,
        folders: &[PathBuf],
        report: &mut Report,
    ) -> Result<(), Diagnostic> {
        let (cases, page) = (
            publish(plan, folders, &self.output)?,
            self.output.join("index.html"),
        );
        let failure = |case: &Case| {
            let values = plan
                .sweeps
                .iter()
                .zip(&case.values)
                .map(|(sweep, value)| format!(", {}={value}", sweep.parameter));
            let message = format!(
                "`{}` failed with seed {}{}: {}",
                case.node,
                case.seed,
                values.collect::<String>(),
                case.error.as_ref()?
            );
            Some(Diagnostic {
                node: Some(case.node.clone()),
                ..Diagnostic::warning(message)
            })
        };
        let failures: Vec<Diagnostic> = cases.iter().filter_map(failure).collect();
        report.set("failed", failures.len());
        report.add((failures.len() == cases.len()).then(|| Diagnostic::error("every case failed")));
        report.add(failures.into_iter().take(20));
        report.lines.push(format!(
            "wrote {}, with {} cases",
            page.display(),
            cases.len()
        ));
        report.set("output", page.to_string_lossy());
        report.set("cases", cases.len());
        Ok(())
    }
}
