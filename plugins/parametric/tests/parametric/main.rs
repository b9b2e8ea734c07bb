//! Tests of the model, without a host.

mod corpus;
mod extremes;
mod files;
mod form;
mod stability;
mod support;
