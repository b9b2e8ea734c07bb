//! Everything that a Spinney plugin needs: the [C ABI](abi), the [data](data) that nodes exchange,
//! and a safe layer over both.
//!
//! A node type is a struct of parameters with a [`Node::run`]:
//!
//! ```
//! use spinney_sdk::data::{Plant, Segment};
//! use spinney_sdk::glam::Vec3;
//! use spinney_sdk::{Context, Node, Port, Result, export_plugin, parameters};
//!
//! parameters! {
//!     struct Pole {
//!         /// From the ground to the tip.
//!         height: f32 = 5.0 => range(0.1, 100.0).unit("m"),
//!     }
//! }
//!
//! impl Node for Pole {
//!     const NAME: &str = "Pole";
//!     const HELP: &str = "The simplest of trees.";
//!     const OUTPUTS: &[Port] = &[Port::of::<Plant>("plant")];
//!
//!     fn run(&self, cx: &Context) -> Result<()> {
//!         let trunk = Segment {
//!             start: Vec3::ZERO,
//!             end: Vec3::Y * self.height,
//!             radius: 0.1,
//!             parent: -1,
//!         };
//!         let plant = Plant {
//!             segments: vec![trunk].into(),
//!             ..Plant::default()
//!         };
//!         cx.output(0, &plant);
//!         Ok(())
//!     }
//! }
//!
//! export_plugin!(Pole);
//! ```

pub mod abi;
mod buffer;
mod color;
mod context;
pub mod data;
pub mod encoding;
mod error;
mod file;
#[doc(hidden)]
pub mod glue;
pub mod hot_loop;
pub mod modify;
mod node;
mod panic;
mod parallel;
mod parameter;
pub mod portable;
mod seed;
mod skeleton;
mod species;
pub mod srgb;
pub mod surface;
mod table;

pub use buffer::{Buffer, Record};
pub use color::Color;
pub use context::Context;
pub use error::{Error, Result};
pub use file::File;
pub use node::{Node, Port, Setup};
pub use parallel::{Serial, Threads};
pub use parameter::{Declaration, Parameter, Parameters, Records};
pub use seed::{Rng, Seed};
pub use skeleton::{Finish, Joint, Skeleton};
pub use species::Species;
pub use table::{Column, Data, Field, Table};
pub use {bytemuck, glam, rand};
