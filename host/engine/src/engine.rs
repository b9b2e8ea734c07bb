//! Builds a scene: reads it, and brings each node up to date in turn.

use crate::build::{Build, Event, Request};
use crate::graph::{Graph, scene_file};
use crate::plugins::Registry;
use crate::run::{Cache, Control, Scheduler, TextureCheck};
use spinney_scene::files::{Files, Seen};
use spinney_scene::{Diagnostic, Scene};
use spinney_sdk::Seed;
use std::sync::Arc;

/// Builds scenes, and remembers what it ran.
pub struct Engine {
    registry: Registry,
    files: Files,
    threads: Arc<rayon::ThreadPool>,
    cache: Cache,
    textures: TextureCheck,
}

impl Engine {
    /// An engine that lends nodes `threads` threads, or one for each core if that is 0.
    pub fn new(registry: Registry, files: Files, threads: usize) -> Result<Self, Diagnostic> {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .thread_name(|n| format!("node-{n}"))
            .build();
        let pool =
            pool.map_err(|error| Diagnostic::error(format!("cannot start threads: {error}")))?;
        Ok(Self {
            registry,
            files,
            threads: Arc::new(pool),
            cache: Cache::default(),
            textures: TextureCheck::default(),
        })
    }

    /// The threads that nodes run on.
    pub fn threads(&self) -> Arc<rayon::ThreadPool> {
        self.threads.clone()
    }

    /// The plugins.
    pub fn registry(&self) -> &Registry {
        &self.registry
    }

    /// Forgets every result, so that the next build runs all its nodes.
    pub fn forget(&mut self) {
        self.cache = Cache::default();
    }

    /// What it reads files with.
    pub fn files(&self) -> &Files {
        &self.files
    }

    /// Builds, and returns when the build has finished.
    pub fn build(&mut self, request: &Request) -> Build {
        self.build_with(request, Control::NONE)
    }

    /// Builds until `cancelled` says to stop. The result is then incomplete.
    pub fn build_until(
        &mut self,
        request: &Request,
        cancelled: &(dyn Fn() -> bool + Sync),
    ) -> Build {
        self.build_with(
            request,
            Control {
                is_cancelled: cancelled,
                ..Control::NONE
            },
        )
    }

    pub(crate) fn build_with(&mut self, request: &Request, control: Control) -> Build {
        self.files.drafts.clone_from(&request.drafts);
        let mut build = Build {
            diagnostics: self.registry.refresh(),
            ..Build::default()
        };
        build.plugins = self.registry.plugins().to_vec();

        let content = self.files.read(&request.scene);
        build.files = self.registry.watched();
        build
            .files
            .push(Seen::new(&request.scene, content.as_deref().ok()));
        for file in &build.files {
            (control.send_event)(Event::Read(file.clone()));
        }

        let content = content.map_err(Diagnostic::error);
        match content
            .and_then(|content| scene_file::parse(&request.scene, &content, &build.plugins))
        {
            Ok(scene) => self
                .threads()
                .install(|| self.run(&scene, request, control, &mut build)),
            Err(error) => build.diagnostics.push(error),
        }
        // Errors come first.
        build
            .diagnostics
            .sort_by_key(|diagnostic| !diagnostic.is_error());
        build
    }

    fn run(&mut self, scene: &Scene, request: &Request, control: Control, build: &mut Build) {
        build.view = Some(scene.view.clone());
        let mut graph = Graph::new(
            scene,
            &request.scene,
            &request.settings,
            self.registry.plugins(),
        );
        let wanted = graph.find_wanted(scene, &request.want);
        let scheduler = Scheduler {
            cache: &mut self.cache,
            textures: &self.textures,
            files: &self.files,
            control,
            seed: Seed(request.seed.unwrap_or(scene.seed)),
            build,
        };
        scheduler.run(graph, wanted, request.only_wanted);
    }
}
