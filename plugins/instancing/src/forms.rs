//! What an instancer grows for each look of its forest: a species, or one age class of it.
//!
//! From here on, the instancers treat each form as a species of its own.

use crate::age_classes::{AgeClasses, CLASS_AGES, CLASS_COUNT, OLDEST_CLASS};
use spinney_sdk::data::{Forest, Material, WithExtras};
use spinney_sdk::{Buffer, bytemuck, records};

#[repr(C)]
#[derive(Clone, Copy, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[bytemuck(crate = "spinney_sdk::bytemuck")]
pub struct Form {
    /// The index among the instancer's `species`.
    species: u16,
    /// The age class, or [`Form::NO_CLASS`].
    class: u16,
}

records!(Form = "HH");

impl Form {
    /// The class of a species on sites that have no age.
    const NO_CLASS: u16 = u16::MAX;

    /// A species as the scene describes it.
    pub fn ageless(species: usize) -> Self {
        Self {
            species: species as u16,
            class: Self::NO_CLASS,
        }
    }

    fn of_class(species: usize, class: usize) -> Self {
        Self {
            species: species as u16,
            class: class as u16,
        }
    }

    pub fn species(self) -> usize {
        self.species.into()
    }

    /// The age to grow it with.
    pub fn age(self) -> Option<f32> {
        *CLASS_AGES.get(usize::from(self.class))?
    }

    /// Whether it is a younger form of its species than the grown one.
    #[inline]
    pub fn is_young(self) -> bool {
        usize::from(self.class) < OLDEST_CLASS
    }
}

/// The forms of a forest on sites that have ages.
pub struct AgedForms {
    /// First the oldest form that each species has on any site, and then the others that have sites.
    pub forms: Vec<Form>,
    /// For each site, the index of its form.
    pub of_sites: Buffer<u16>,
}

impl AgedForms {
    /// `species`, `ages` and `heights` have a value for each site.
    pub fn new(classes: &AgeClasses, species: &[u16], ages: &[f32], heights: &[f32]) -> Self {
        // Number all the forms that there could be, and see which have sites.
        let species_count = classes.stand_ins.len();
        let number_of = |species: usize, class: usize| species * CLASS_COUNT + class;
        let mut has_sites = vec![false; species_count * CLASS_COUNT];
        let mut of_sites = Vec::with_capacity(species.len());
        for (site, (&species, &age)) in species.iter().zip(ages).enumerate() {
            let height = heights[site];
            let number = number_of(
                species.into(),
                classes.class_of(species.into(), age, height),
            );
            has_sites[number] = true;
            of_sites.push(number as u16);
        }

        // List those.
        let mut forms = Vec::new();
        let mut younger_forms = Vec::new();
        for species in 0..species_count {
            let mut used = (0..CLASS_COUNT)
                .rev()
                .filter(|&class| has_sites[number_of(species, class)]);
            forms.push(Form::of_class(species, used.next().unwrap_or(OLDEST_CLASS)));
            younger_forms.extend(used.map(|class| Form::of_class(species, class)));
        }
        forms.extend(younger_forms);

        let mut index_by_number = vec![0; has_sites.len()];
        for (index, form) in (0..).zip(&forms) {
            index_by_number[number_of(form.species(), form.class.into())] = index;
        }
        for form in &mut of_sites {
            *form = index_by_number[usize::from(*form)];
        }
        Self {
            forms,
            of_sites: of_sites.into(),
        }
    }
}

/// Gives all the `forms` of a species the look of its first, and says which species each is.
pub fn share_looks(forms: &[Form], forest: &mut WithExtras<Forest>) {
    for (index, form) in forms.iter().enumerate() {
        if form.age().is_none() {
            continue;
        }
        let mut material = forest.extras.material(form.species());
        material.retain(|name| name != Material::HEIGHT_SHARE);
        *forest.extras.material_mut(index) = material;
        forest.looks[index] = forest.looks[form.species()].clone();
    }
    let has_further_looks = (0..).zip(forms).any(|(index, form)| form.species != index);
    if has_further_looks {
        forest.extras.look_species = forms.iter().map(|form| form.species).collect();
    }
}
