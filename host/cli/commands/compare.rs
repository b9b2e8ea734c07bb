//! `spinney compare`.

use crate::common::{Common, push_option};
use crate::installation;
use crate::picture::parse_size;
use crate::progress::Progress;
use crate::report::Report;
use spinney_compare::{
    Case, Plan, Runner, Shard, Sweep, check_folder, job_script, publish, shell_word,
};
use spinney_engine::plugins::Plugin;
use spinney_engine::scene::{Scene, View};
use spinney_engine::{
    Build, Diagnostic, Engine, Inputs, Request, Source, Tool, Want, counted, files, suggest,
};
use spinney_render::{Gpu, Renderer};
use spinney_sdk::abi::parameter_kind::INPUT;
use std::collections::BTreeSet;
use std::env::consts::DLL_EXTENSION;
use std::path::{Path, PathBuf};

/// The most failed cases that are printed. The report has them all.
const MAX_PRINTED_FAILURES: usize = 20;
const ALL_CASES: Shard = Shard {
    number: 1,
    count: 1,
};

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
    /// Also measure each case with a node of this type; with parameters, 'TYPE(NAME: VALUE)'
    #[arg(long, value_name = "TYPE", conflicts_with = "merge")]
    measure: Vec<String>,
    /// How many seeds each case is measured with, from the scene's on
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..=100_000))]
    seeds: u64,
    /// The size of the pictures
    #[arg(long, value_name = "WIDTHxHEIGHT", default_value = "512x384", value_parser = parse_size)]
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
        let (Some(scene), None) = (&self.scene, &self.merge) else {
            return self.merge_shards(report);
        };
        let mut engine = installation::engine(common)?;
        let request = common.request(scene, Want::Shown);

        // One build finds the mistakes that no case could get past. An error of one node is only a row in the report.
        let build = self.build_first_case(&mut engine, &request)?;
        let is_a_row = |diagnostic: &Diagnostic| diagnostic.node.is_some() && diagnostic.is_error();
        report.add(
            build
                .diagnostics
                .iter()
                .filter(|diagnostic| !is_a_row(diagnostic))
                .cloned(),
        );
        let Some(view) = build.view.as_ref().filter(|_| report.ok()) else {
            return Ok(());
        };
        check_folder(&self.output, &Inputs::of(&build, &request, engine.files()))?;
        self.check_camera(view)?;
        let measures = self.measures(&build)?;

        let plan = self.plan(scene, &build, common)?;
        plan.save(&self.output)?;
        if let Some(shards) = self.slurm {
            return self.write_job(scene, shards.into(), common, report);
        }

        let renderer = open_renderer(common, report)?;
        let progress = Progress::new();
        let mut runner = Runner::new(&plan, request, engine, renderer).with_measures(measures);
        let shard = self.shard.unwrap_or(ALL_CASES);
        let measured = runner.run(shard, &self.output, |node, done| progress.set(node, done))?;
        report.set("measured", measured);
        report.add(runner.messages().iter().cloned());

        if let Some(Shard { number, count }) = self.shard {
            report.lines.push(format!(
                "shard {number}/{count} is done; `--merge` writes the report"
            ));
            return Ok(());
        }
        self.publish(&plan, report)
    }

    fn merge_shards(&self, report: &mut Report) -> Result<(), Diagnostic> {
        let plan = self
            .shard_folders()
            .iter()
            .find_map(|folder| Plan::load(folder));
        let plan = plan.ok_or_else(|| Diagnostic::error("no folder holds a shard"))?;
        check_folder(&self.output, &Inputs::default())?;
        self.publish(&plan, report)
    }

    /// The folders in which finished cases are looked for.
    fn shard_folders(&self) -> Vec<PathBuf> {
        let mut folders = vec![self.output.clone()];
        folders.extend(self.merge.iter().flatten().cloned());
        folders
    }

    /// Builds the shown nodes with the first value of each sweep.
    fn build_first_case(
        &self,
        engine: &mut Engine,
        request: &Request,
    ) -> Result<Build, Diagnostic> {
        let mut request = request.clone();
        request.only_wanted = true;
        for sweep in &self.sweep {
            request.settings.push(sweep.setting(&sweep.values[0])?);
        }
        Ok(engine.build(&request))
    }

    /// The measures that are named. Each must take the output of at least one shown node.
    fn measures(&self, build: &Build) -> Result<Vec<Tool>, Diagnostic> {
        let mut measures = Vec::new();
        for text in &self.measure {
            let tool = Tool::parse("--measure", text, &build.plugins)?;
            let node_type = tool.node_type();
            if !shown_kinds(build).any(|kind| node_type.takes_first(kind)) {
                let error = Diagnostic::error(format!(
                    "`{}` measures none of the shown nodes",
                    node_type.name
                ));
                let kinds: BTreeSet<&str> = shown_kinds(build).collect();
                let kinds = Vec::from_iter(kinds).join(" or ");
                let first = node_type
                    .parameters
                    .first()
                    .filter(|first| first.kind == INPUT);
                let takes = first.map_or("no input first".to_owned(), |input| {
                    input.options.join(" or ")
                });
                return Err(error.help(format!("it takes {takes}, and they give {kinds}")));
            }
            measures.push(tool);
        }
        Ok(measures)
    }

    fn check_camera(&self, view: &View) -> Result<(), Diagnostic> {
        match &self.camera {
            Some(name) if view.camera(name).is_none() => {
                let error = Diagnostic::error(format!("the scene has no camera `{name}`"));
                Err(error.help(suggest(name, view.camera_names())))
            }
            _ => Ok(()),
        }
    }

    fn plan(&self, scene: &Path, build: &Build, common: &Common) -> Result<Plan, Diagnostic> {
        let text = files::decode(
            &installation::files()
                .read(scene)
                .map_err(Diagnostic::error)?,
        );
        // A grammar is no scene, and has the seed 0.
        let scene_seed = Scene::parse(&Source::new("", &text)).map_or(0, |scene| scene.seed);
        let first_seed = common.seed.unwrap_or(scene_seed);
        let words: Vec<String> = self
            .arguments(scene, common)
            .iter()
            .map(|word| shell_word(word))
            .collect();
        let shards = self
            .shard
            .map(|shard| shard.count)
            .or(self.slurm.map(usize::from));

        let plan = Plan {
            scene: scene
                .file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned(),
            text,
            files: file_hashes(build),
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
                .map(|offset| first_seed.wrapping_add(offset))
                .collect(),
            size: self.size,
            camera: self.camera.clone(),
            plugins: build.plugins.iter().map(plugin_identity).collect(),
            command: format!("spinney {}", words.join(" ")),
            shards: shards.unwrap_or(1),
        };
        plan.check()?;
        Ok(plan)
    }

    /// The arguments that repeat the whole comparison.
    fn arguments(&self, scene: &Path, common: &Common) -> Vec<String> {
        let [width, height] = self.size;
        let mut words = vec![
            "compare".to_owned(),
            path_word(scene),
            "-o".to_owned(),
            path_word(&self.output),
        ];
        for sweep in &self.sweep {
            push_option(
                &mut words,
                "sweep",
                format!("{}={}", sweep.parameter, sweep.values.join(",")),
            );
        }
        push_option(&mut words, "seeds", self.seeds);
        push_option(&mut words, "size", format!("{width}x{height}"));
        if let Some(camera) = &self.camera {
            push_option(&mut words, "camera", camera);
        }
        for setting in &common.settings {
            push_option(&mut words, "set", setting.text());
        }
        if let Some(seed) = common.seed {
            push_option(&mut words, "seed", seed);
        }
        words.extend(common.environment());
        for measure in &self.measure {
            push_option(&mut words, "measure", measure);
        }
        words
    }

    /// Writes the script of a Slurm job array.
    fn write_job(
        &self,
        scene: &Path,
        shards: usize,
        common: &Common,
        report: &mut Report,
    ) -> Result<(), Diagnostic> {
        let program = std::env::current_exe().unwrap_or_default();
        let folder = std::env::current_dir().unwrap_or_default();
        let mut command = vec![program.to_string_lossy().into_owned()];
        command.extend(self.arguments(scene, common));
        let script = job_script(&command, &folder.to_string_lossy(), shards);

        let path = self.output.join("job.sh");
        files::write(&path, |out| out.write_all(script.as_bytes())).map_err(Diagnostic::error)?;
        report.lines.extend([
            format!("wrote {}. Next:", path.display()),
            format!("  sbatch --wait {}", shell_word(&path.to_string_lossy())),
            format!(
                "  spinney compare --merge -o {}",
                shell_word(&self.output.to_string_lossy())
            ),
        ]);
        report.set("output", path.to_string_lossy());
        Ok(())
    }

    fn publish(&self, plan: &Plan, report: &mut Report) -> Result<(), Diagnostic> {
        let cases = publish(plan, &self.shard_folders(), &self.output)?;
        let failures: Vec<Diagnostic> = cases
            .iter()
            .filter_map(|case| failure_warning(plan, case))
            .collect();
        report.set("failed", failures.len());
        if failures.len() == cases.len() {
            report.add([Diagnostic::error("every case failed")]);
        }
        report.add(failures.into_iter().take(MAX_PRINTED_FAILURES));

        let page = self.output.join("index.html");
        let count = counted(cases.len(), "case");
        report
            .lines
            .push(format!("wrote {}, with {count}", page.display()));
        report.set("output", page.to_string_lossy());
        report.set("cases", cases.len());
        Ok(())
    }
}

/// The kind of output that each shown node is measured by, whether or not it could be built.
fn shown_kinds(build: &Build) -> impl Iterator<Item = &str> {
    build.wanted.iter().filter_map(|wanted| {
        let node = wanted.name.split('.').next()?;
        let report = build.nodes.iter().find(|report| report.name == node)?;
        let mut node_types = build.plugins.iter().flat_map(|plugin| &plugin.nodes);
        let node_type = node_types.rfind(|node_type| node_type.name == report.type_name)?;
        Some(node_type.outputs[0].kind.as_str())
    })
}

/// A renderer, or a warning that there will be no pictures.
fn open_renderer(common: &Common, report: &mut Report) -> Result<Option<Renderer>, Diagnostic> {
    let shaders = installation::shaders(common)?;
    match Gpu::open() {
        Ok(gpu) => Ok(Some(Renderer::new(gpu, shaders))),
        Err(error) => {
            report.add([Diagnostic::warning(format!(
                "{}, so there are no pictures",
                error.message
            ))]);
            Ok(None)
        }
    }
}

/// The hashes of the files that a build read, in order and without the plugins' libraries.
fn file_hashes(build: &Build) -> Vec<u64> {
    let is_data = |path: &Path| path.is_file() && files::extension(path) != DLL_EXTENSION;
    let data_files = build.files.iter().filter(|file| is_data(&file.path));
    let hashes: BTreeSet<u64> = data_files.filter_map(|file| file.hash).collect();
    hashes.into_iter().collect()
}

/// A plugin's name, version and build.
fn plugin_identity(plugin: &Plugin) -> [String; 3] {
    let build = match plugin.nodes.first().map_or(0, |node_type| node_type.build) {
        0 => "linked in".to_owned(),
        hash => format!("{hash:016x}"),
    };
    [plugin.name.clone(), plugin.version.clone(), build]
}

/// A path as an argument that cannot be taken for an option.
fn path_word(path: &Path) -> String {
    let text = path.to_string_lossy();
    if text.starts_with('-') {
        format!("./{text}")
    } else {
        text.into_owned()
    }
}

fn failure_warning(plan: &Plan, case: &Case) -> Option<Diagnostic> {
    let error = case.error.as_ref()?;
    let mut setup = format!("seed {}", case.seed);
    for (sweep, value) in plan.sweeps.iter().zip(&case.values) {
        setup += &format!(", {}={value}", sweep.parameter);
    }
    let mut warning = Diagnostic::warning(format!("`{}` failed with {setup}: {error}", case.node));
    warning.node = Some(case.node.clone());
    Some(warning)
}
