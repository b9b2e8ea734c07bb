//! What is kept in the user's data folder between runs.

pub mod choices;
pub mod recovery;
pub mod user_data;
