//! Ends the window, with its unsaved work kept, when the device that draws it is lost.

use super::state::App;
use spinney_engine::Diagnostic;
use spinney_render::Gpu;

pub struct DeviceLossExit {
    /// The device that the window itself is drawn with.
    pub gpu: Gpu,
    /// Reports the error, and ends the process.
    pub exit: fn(Diagnostic) -> !,
}

impl App {
    pub(super) fn exit_if_device_is_lost(&mut self) {
        let Some(DeviceLossExit { exit, .. }) =
            self.device_loss_exit.take_if(|exit| exit.gpu.is_lost())
        else {
            return;
        };
        self.keep_unsaved_work();
        let error =
            Diagnostic::error("the window has closed, because the graphics device was lost");
        exit(error.help("any unsaved edits are kept: open the scene again to restore them"))
    }
}

impl Drop for App {
    fn drop(&mut self) {
        // egui panics if the device is lost while it paints. Any other panic is as good a reason to keep the work.
        if std::thread::panicking() {
            self.keep_unsaved_work();
        }
        self.exit_if_device_is_lost();
    }
}
