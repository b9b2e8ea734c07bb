//! A plugin that fails in every way.
#![allow(unsafe_code)]

use spinney_sdk::data::{Plant, Segment};
use spinney_sdk::glam::Vec3;
use spinney_sdk::{
    Context, Node, Port, Result, Species, Table, Threads, export_plugin, parameters,
};
use std::hint::black_box;

parameters! {
    struct Faulty {
        /// What goes wrong.
        fault: String = none => choices(&["none", "panic", "segfault", "abort", "recursion", "loop", "hoard", "exit", "print", "orphan"]),
    }
}

/// Leaks memory until the process is stopped.
fn allocate_without_end() {
    const BLOCK_BYTES: usize = 20_000_000;

    loop {
        std::mem::forget(black_box(vec![1u8; BLOCK_BYTES]));
    }
}

/// Overflows the stack. `black_box` keeps the compiler from turning it into a loop.
fn recurse(depth: u64) -> u64 {
    if black_box(true) {
        recurse(depth + 1) + black_box([depth; 64])[7]
    } else {
        0
    }
}

impl Node for Faulty {
    const NAME: &str = "Faulty";
    const HELP: &str = "Fails as it is told to.";
    const OUTPUTS: &[Port] = &[Port::of::<Plant>("plant")];

    fn run(&self, cx: &Context) -> Result<()> {
        let mut pole = Segment {
            start: Vec3::ZERO,
            end: Vec3::Y,
            radius: 0.1,
            parent: -1,
        };
        match self.fault.as_str() {
            "panic" => panic!("on purpose"),
            // SAFETY: it is not safe, which is its purpose.
            "segfault" => unsafe {
                std::ptr::without_provenance_mut::<u64>(black_box(8)).write_volatile(1)
            },
            "abort" => std::process::abort(),
            "recursion" => pole.radius = recurse(0) as f32,
            "loop" => while black_box(true) {},
            "hoard" => allocate_without_end(),
            "exit" => std::process::exit(3),
            "print" => println!("chatter {{"),
            "orphan" => pole.parent = 5,
            _ => {}
        }
        // In parallel, as a real generator would.
        cx.map(0..2, Ok)?;
        let plant = Plant {
            segments: vec![pole].into(),
            ..Plant::default()
        };
        cx.output(0, &plant);
        Ok(())
    }
}

parameters! {
    struct Nested {
        /// A generator to run on every thread.
        inner: Vec<Species>,
    }
}

impl Node for Nested {
    const NAME: &str = "Nested";
    const HELP: &str = "Keeps every thread waiting for a species.";
    const OUTPUTS: &[Port] = &[Port::of::<Plant>("plant")];

    fn run(&self, cx: &Context) -> Result<()> {
        cx.map(0..64, |turn| {
            cx.grow(self.inner[0], cx.seed.child(turn), &Table::default())
        })?;
        let healthy = Faulty {
            fault: "none".to_owned(),
        };
        healthy.run(cx)
    }
}

export_plugin!(Faulty, Nested);
