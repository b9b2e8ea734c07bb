//! Opens the window and its device.

use crate::app::{App, DeviceLossExit, Setup};
use crate::viewport::picture::WindowDevice;
use eframe::egui_wgpu::{WgpuConfiguration, WgpuSetup};
use spinney_engine::Diagnostic;
use spinney_render::Gpu;
use std::sync::Arc;

/// Opens the window, and returns when it is closed. If its graphics device is lost, this keeps the unsaved
/// work, prints an error and ends the process.
pub fn run(setup: Setup) -> Result<(), Diagnostic> {
    run_or_exit(setup, |error| {
        eprintln!("{error}");
        std::process::exit(1)
    })
}

/// [`run`], with the caller's own way to report a lost device and end the process.
///
/// There is no returning from that loss. eframe cannot open another device, and wgpu aborts when it takes
/// down a window whose device is gone.
pub fn run_or_exit(setup: Setup, exit: fn(Diagnostic) -> !) -> Result<(), Diagnostic> {
    let create: eframe::AppCreator = Box::new(|context| {
        let device = context.wgpu_render_state.as_ref().map(WindowDevice::new);
        let gpu = device.as_ref().map(|device| device.gpu.clone());
        let mut app = App::on_device(&context.egui_ctx, setup, device)?;
        app.device_loss_exit = gpu.map(|gpu| DeviceLossExit { gpu, exit });
        Ok(Box::new(app))
    });
    eframe::run_native("spinney", options(), create).map_err(|error| {
        Diagnostic::error(format!("cannot open a window: {error}"))
            .help("`spinney render` needs no window; `WGPU_BACKEND=vulkan` or `dx12` chooses another driver")
    })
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
