//! Turns a plugin's panic into an error that says where it happened.
//!
//! A caught panic carries its message but not its place, which only the panic hook is told.

use crate::error::Error;
use std::any::Any;
use std::sync::{Mutex, Once};

/// How many panics are remembered. Several threads may panic before the first is reported.
const REMEMBERED: usize = 16;

/// The latest panics, the newest first.
static PANICS: Mutex<Vec<SeenPanic>> = Mutex::new(Vec::new());

struct SeenPanic {
    message: String,
    /// `file:line:column`.
    place: String,
}

/// Makes the panic hook note each panic's place, before it does what it did.
pub(crate) fn note_places() {
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| {
        let earlier_hook = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |info| {
            if let Some(location) = info.location()
                && let Ok(mut panics) = PANICS.lock()
            {
                let seen = SeenPanic {
                    message: message_of(info.payload()).to_owned(),
                    place: location.to_string(),
                };
                panics.insert(0, seen);
                panics.truncate(REMEMBERED);
            }
            earlier_hook(info);
        }));
    });
}

/// The error that tells the user of a panic in the node type `N`.
pub(crate) fn error<N>(payload: &(dyn Any + Send)) -> Error {
    // A plugin is named after its crate.
    let type_name = std::any::type_name::<N>();
    let plugin = type_name.split("::").next().unwrap_or_default();

    let message = message_of(payload);
    let place = place_of(message).map_or(String::new(), |place| format!(" (at {place})"));
    Error::new(format!("the plugin `{plugin}` panicked: {message}{place}"))
}

fn message_of(payload: &(dyn Any + Send)) -> &str {
    let formatted = payload.downcast_ref::<String>().map(String::as_str);
    let literal = payload.downcast_ref::<&str>().copied();
    formatted.or(literal).unwrap_or("no message")
}

fn place_of(message: &str) -> Option<String> {
    let panics = PANICS.lock().ok()?;
    let seen = panics.iter().find(|seen| seen.message == message)?;
    Some(seen.place.clone())
}
