//! A file for each command. Each fills a [`Report`](crate::report::Report); an error that it returns joins it.

pub mod build;
pub mod check;
pub mod compare;
pub mod export;
pub mod open;
pub mod plugin;
pub mod render;
pub mod unpack;
pub mod watch;
