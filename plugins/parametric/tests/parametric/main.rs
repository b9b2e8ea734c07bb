//! Tests of the model, without a host.

mod corpus;
mod support;
