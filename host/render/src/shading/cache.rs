//! Keeps what is made from shaders.
//!
//! A value is made when it is first used, and again after a shader changes. If the changed shader does
//! not compile, the last good value stays in use.

use crate::shading::sources::ComposedShader;
use spinney_scene::Diagnostic;
use spinney_scene::files::Seen;
use std::collections::HashMap;
use std::hash::Hash;

pub struct ShaderCache<Key, Value> {
    /// In the order of their first use, so that problems are reported in a steady order.
    entries: Vec<Entry<Value>>,
    indices: HashMap<Key, usize>,
}

struct Entry<Value> {
    last_good: Option<Value>,
    /// How the last attempt went, unless a shader has changed since.
    attempt: Option<Attempt>,
}

pub struct Attempt {
    /// The shader, with its includes in place.
    pub text: String,
    /// The files that it read or looked for.
    pub files: Vec<Seen>,
    /// Why it failed, if it did.
    pub problem: Option<Diagnostic>,
}

impl<Key, Value> Default for ShaderCache<Key, Value> {
    fn default() -> Self {
        Self {
            entries: Vec::new(),
            indices: HashMap::new(),
        }
    }
}

impl<Key: Eq + Hash, Value> ShaderCache<Key, Value> {
    /// The value for `key`, unless it has never compiled. If it is out of date, `make` composes the shader
    /// and makes a new one.
    pub fn get(
        &mut self,
        key: Key,
        make: impl FnOnce(&mut ComposedShader) -> Result<Value, Diagnostic>,
    ) -> Option<&Value> {
        let index = *self.indices.entry(key).or_insert(self.entries.len());
        if index == self.entries.len() {
            self.entries.push(Entry {
                last_good: None,
                attempt: None,
            });
        }

        let entry = &mut self.entries[index];
        if entry.attempt.is_none() {
            let mut composed = ComposedShader::default();
            let mut problem = None;
            match make(&mut composed) {
                Ok(value) => entry.last_good = Some(value),
                Err(error) => problem = Some(error),
            }
            entry.attempt = Some(Attempt {
                text: composed.text,
                files: composed.files,
                problem,
            });
        }
        entry.last_good.as_ref()
    }

    /// Has every value made again when it is next used.
    pub fn invalidate(&mut self) {
        for entry in &mut self.entries {
            entry.attempt = None;
        }
    }

    /// The attempts since the last change of a shader.
    pub fn attempts(&self) -> impl Iterator<Item = &Attempt> {
        self.entries
            .iter()
            .filter_map(|entry| entry.attempt.as_ref())
    }

    /// The values that have been used since then.
    pub fn values_in_use(&self) -> impl Iterator<Item = &Value> {
        let in_use = self.entries.iter().filter(|entry| entry.attempt.is_some());
        in_use.filter_map(|entry| entry.last_good.as_ref())
    }
}
