//! All that the window holds.

use super::autosave::Autosave;
use super::device_loss::DeviceLossExit;
use crate::action::{Action, Destination};
use crate::dialogs::TaskDialog;
use crate::dialogs::file_picker::FilePicker;
use crate::dialogs::tasks::{BackgroundTasks, StatusMessage};
use crate::dock::Dock;
use crate::model::session::Session;
use crate::start_page::StartPage;
use crate::storage::recovery::UnsavedText;
use crate::storage::user_data::UserData;
use crate::theme;
use crate::viewport::brush::Brush;
use crate::viewport::panes::Panes;
use crate::viewport::picture::WindowDevice;
use eframe::egui;
use spinney_engine::files::Files;
use spinney_engine::plugins::Log;
use spinney_engine::{Diagnostic, Engine, Request};
use spinney_render::Shaders;
use std::path::PathBuf;

/// What the window is opened with.
pub struct Setup {
    /// What builds scenes.
    pub engine: Engine,
    /// Where the shaders are.
    pub shaders: Shaders,
    /// The first scene, and the command line's values for it.
    pub request: Request,
    /// The folder of the examples.
    pub examples: PathBuf,
    /// The folder for recent files and unsaved work.
    pub home: PathBuf,
    /// The options that give a comparison the same threads, plugins and shaders.
    pub environment: Vec<String>,
}

/// The window.
pub struct App {
    pub(super) session: Session,
    /// The file that the user opened: the scene, or the grammar or mesh that an unsaved scene was
    /// made for. It names the window and the journal of unsaved work.
    pub(super) opened: PathBuf,
    pub(super) autosave: Autosave,
    pub(super) user_data: UserData,
    /// The files inside the executable.
    pub(super) embedded_files: Files,
    /// What plugins have printed.
    pub(super) plugin_log: Log,

    pub(crate) device_loss_exit: Option<DeviceLossExit>,
    pub(super) panes: Panes,
    pub(super) brush: Brush,
    pub(super) dock: Dock,
    pub(super) start_page: StartPage,
    pub(super) status: Option<StatusMessage>,
    /// The title that the window was last given.
    pub(super) title: String,

    pub(super) task_dialog: Option<TaskDialog>,
    pub(super) tasks: BackgroundTasks,
    /// See [`Setup::environment`].
    pub(super) compare_options: Vec<String>,
    pub(super) file_picker: Option<FilePicker>,
    /// What is done once the file picker has given an untitled scene a place.
    pub(super) after_save_as: Option<Action>,
    /// Where the user wants to go, while the window asks whether to save first.
    pub(super) pending_leave: Option<Destination>,
    /// What an earlier run left unsaved in this scene, while the window asks whether to restore it.
    pub(super) recoverable: Vec<UnsavedText>,
    /// Whether the window closes as soon as no task is running.
    pub(super) is_quitting: bool,
}

impl App {
    /// A window that has opened its first scene.
    pub fn new(egui: &egui::Context, setup: Setup) -> Result<Self, Diagnostic> {
        Self::on_device(egui, setup, None)
    }

    /// [`Self::new`], for a window whose device is known.
    pub(crate) fn on_device(
        egui: &egui::Context,
        setup: Setup,
        window_device: Option<WindowDevice>,
    ) -> Result<Self, Diagnostic> {
        theme::apply(egui);
        let egui = egui.clone();
        let wake = move || egui.request_repaint();
        let first_scene = setup.request.scene.clone();
        let embedded_files = setup.shaders.files.clone();
        let plugin_log = match &setup.engine.registry().isolation {
            Some(isolation) => isolation.log.clone(),
            None => Log::default(),
        };

        let mut app = Self {
            session: Session::new(setup.engine, setup.request, wake.clone())?,
            opened: PathBuf::new(),
            autosave: Autosave::default(),
            user_data: UserData::load(setup.home),
            start_page: StartPage::new(&setup.examples, &embedded_files),
            embedded_files,
            plugin_log,
            device_loss_exit: None,
            panes: Panes::new(setup.shaders, window_device, wake)?,
            brush: Brush::default(),
            dock: Dock::default(),
            status: None,
            title: String::new(),
            task_dialog: None,
            tasks: BackgroundTasks::new(),
            compare_options: setup.environment,
            file_picker: None,
            after_save_as: None,
            pending_leave: None,
            recoverable: Vec::new(),
            is_quitting: false,
        };
        app.open(&first_scene);
        app.list_unsaved_work();

        // Nothing else would lead the user to a scene that was never saved.
        let has_untitled_work = app
            .start_page
            .unsaved_work
            .iter()
            .any(|path| !path.exists());
        if has_untitled_work && app.status.is_none() {
            let hint = "Unsaved work waits on the start page, in the File menu";
            app.status = Some(Ok(hint.to_owned()));
        }
        Ok(app)
    }

    /// Whether nothing is being built, drawn or exported, or waits to be.
    pub fn is_idle(&self) -> bool {
        self.is_built() && !self.panes.is_drawing() && !self.tasks.is_busy()
    }

    /// Whether nothing is being built, or waits to be.
    pub fn is_built(&self) -> bool {
        self.session.is_up_to_date()
    }
}
