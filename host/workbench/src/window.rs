//! Opens the window and its device, and reports how it ended.

use crate::app::{App, Setup};
use crate::viewport::picture::WindowDevice;
use eframe::egui_wgpu::{WgpuConfiguration, WgpuSetup};
use spinney_engine::Diagnostic;
use spinney_render::Gpu;
use std::cell::OnceCell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;

/// Opens the window, and returns when it is closed.
pub fn run(setup: Setup) -> Result<(), Diagnostic> {
    let window_gpu: OnceCell<Gpu> = OnceCell::new();
    let create: eframe::AppCreator = Box::new(|context| {
        let device = context.wgpu_render_state.as_ref().map(WindowDevice::new);
        if let Some(device) = &device {
            window_gpu.get_or_init(|| device.gpu.clone());
        }
        Ok(Box::new(App::on_device(&context.egui_ctx, setup, device)?))
    });

    // eframe cannot open another device, and may panic when it finds its own lost.
    let ended = panic::catch_unwind(AssertUnwindSafe(|| {
        eframe::run_native("spinney", options(), create)
    }));
    if window_gpu.get().is_some_and(Gpu::is_lost) {
        let error =
            Diagnostic::error("the window has closed, because the graphics device was lost");
        return Err(error.help("unsaved edits are kept: open the scene again to restore them"));
    }
    match ended {
        Ok(Ok(())) => Ok(()),
        Ok(Err(error)) => Err(Diagnostic::error(format!("cannot open a window: {error}"))
            .help("`spinney render` needs no window; `WGPU_BACKEND=vulkan` or `dx12` chooses another driver")),
        Err(payload) => panic::resume_unwind(payload),
    }
}

fn options() -> eframe::NativeOptions {
    let viewport = eframe::egui::ViewportBuilder::default()
        .with_title("Spinney")
        .with_inner_size([1280.0, 800.0])
        .with_min_inner_size([760.0, 480.0])
        .with_drag_and_drop(true);

    // The panes may be drawn on this device, so it gets what the renderer asks for.
    let mut wgpu_options = WgpuConfiguration::default();
    if let WgpuSetup::CreateNew(setup) = &mut wgpu_options.wgpu_setup {
        setup.device_descriptor = Arc::new(Gpu::device_descriptor);
    }
    eframe::NativeOptions {
        viewport,
        wgpu_options,
        // The Quit of the default menu ends the process before unsaved work can be asked about.
        #[cfg(target_os = "macos")]
        event_loop_builder: Some(Box::new(|builder| {
            winit::platform::macos::EventLoopBuilderExtMacOS::with_default_menu(builder, false);
        })),
        ..Default::default()
    }
}
