//! USD as text, with preview surfaces and a point instancer.

mod material;

use crate::companion::Companions;
use crate::material::TextureFiles;
use crate::model::{Instances, Model, Object, Primitive};
use crate::names::{attribute_name, plain_name};
use spinney_engine::{Diagnostic, files};
use spinney_sdk::data::{Attributes, AttributesBuilder, bounds};
use std::fmt::Debug;
use std::io::{self, Write};

/// The metadata of an attribute that has a value for each vertex.
const PER_VERTEX: &str = " (interpolation = \"vertex\")";

/// The primvars that mean something else to Spinney or to USD.
const TAKEN_PRIMVARS: [&str; 6] = [
    "st",
    "windBranch",
    "windLeaf",
    "normals",
    "displayColor",
    "displayOpacity",
];

pub fn write(model: &Model, companions: &mut Companions) -> Result<(), Diagnostic> {
    let mut textures = Vec::new();
    for material in &model.materials {
        textures.push(material.write_textures(companions)?);
    }
    let write_file = |out: &mut dyn Write| {
        let root = plain_name(&model.name);
        Writer { model, root, out }.stage(&textures)
    };
    files::write(companions.main_file(), write_file).map_err(Diagnostic::error)
}

struct Writer<'a> {
    model: &'a Model,
    /// The name of the prim that holds all others.
    root: String,
    out: &'a mut dyn Write,
}

impl Writer<'_> {
    /// Writes the whole file. `textures` has an entry for each material.
    fn stage(&mut self, textures: &[TextureFiles]) -> io::Result<()> {
        let model = self.model;
        writeln!(self.out, "#usda 1.0\n(")?;
        writeln!(self.out, "    defaultPrim = \"{}\"", self.root)?;
        writeln!(self.out, "    metersPerUnit = 1")?;
        writeln!(self.out, "    upAxis = \"Y\"\n)\n")?;
        self.begin("Xform", &self.root.clone())?;

        self.begin("Scope", material::SCOPE)?;
        for (material, textures) in model.materials.iter().zip(textures) {
            material::write(material, textures, &self.root, self.out)?;
        }
        self.end()?;

        let mut prototypes = Vec::new();
        for object in &model.objects {
            if object.instances.is_some() {
                prototypes.push(object);
            } else {
                self.object(object)?;
            }
        }
        if !prototypes.is_empty() {
            self.point_instancer(&prototypes)?;
        }
        self.end()
    }

    fn object(&mut self, object: &Object) -> io::Result<()> {
        self.begin("Xform", &prim_name(object))?;
        for primitive in &object.primitives {
            self.mesh(primitive)?;
        }
        self.end()
    }

    fn mesh(&mut self, primitive: &Primitive) -> io::Result<()> {
        let material = &self.model.materials[primitive.material];
        let name = &material.name;
        let binding = material::path(&self.root, material);
        let double_sided = u8::from(material.is_leaf);
        writeln!(
            self.out,
            "def Mesh \"{name}\" (prepend apiSchemas = [\"MaterialBindingAPI\"])\n{{"
        )?;
        writeln!(self.out, "    uniform token subdivisionScheme = \"none\"")?;
        writeln!(self.out, "    uniform bool doubleSided = {double_sided}")?;
        writeln!(self.out, "    rel material:binding = <{binding}>")?;

        let (min, max) = bounds(primitive.positions.iter().copied());
        let corner_counts = primitive.triangles.iter().map(|_| [3]);
        let corners = primitive.triangles.iter().flatten().map(|corner| [corner]);
        let points = primitive.positions.iter().map(|point| point.to_array());
        let normals = primitive.normals.iter().map(|normal| normal.to_array());
        self.array("float3[] extent", [min.to_array(), max.to_array()], "")?;
        self.array("int[] faceVertexCounts", corner_counts, "")?;
        self.array("int[] faceVertexIndices", corners, "")?;
        self.array("point3f[] points", points, "")?;
        self.array("normal3f[] normals", normals, PER_VERTEX)?;

        let primvars = [
            ("texCoord2f[] primvars:st", &primitive.uvs),
            ("float2[] primvars:windBranch", &primitive.branch_wind),
            ("float2[] primvars:windLeaf", &primitive.leaf_wind),
        ];
        for (declaration, pairs) in primvars {
            if !pairs.is_empty() {
                self.array(
                    declaration,
                    pairs.iter().map(|pair| pair.to_array()),
                    PER_VERTEX,
                )?;
            }
        }
        if !primitive.colors.is_empty() {
            let colors = primitive.colors.iter();
            let colors = colors.map(|color| (material.color * color).to_array());
            self.array("color3f[] primvars:displayColor", colors, PER_VERTEX)?;
        }
        self.primvars(&primitive.attributes)?;
        self.end()
    }

    /// A primvar for each attribute of a mesh's vertices, or of a point instancer's instances.
    fn primvars(&mut self, attributes: &Attributes) -> io::Result<()> {
        for (name, values) in attributes.iter() {
            let declaration = format!("float[] primvars:{}", attribute_name(name, &TAKEN_PRIMVARS));
            self.array(
                &declaration,
                values.iter().map(|&value| [Number(value)]),
                PER_VERTEX,
            )?;
        }
        Ok(())
    }

    fn point_instancer(&mut self, prototypes: &[&Object]) -> io::Result<()> {
        let path =
            |object: &&Object| format!("</{}/trees/prototypes/{}>", self.root, prim_name(object));
        let paths: Vec<String> = prototypes.iter().map(path).collect();
        self.begin("PointInstancer", "trees")?;
        writeln!(self.out, "    rel prototypes = [{}]", paths.join(", "))?;

        let instances: Vec<&Instances> = prototypes
            .iter()
            .filter_map(|object| object.instances.as_ref())
            .collect();
        let frames = || instances.iter().flat_map(|of_one| &of_one.frames);
        let indices = instances
            .iter()
            .enumerate()
            .flat_map(|(index, of_one)| std::iter::repeat_n([index], of_one.frames.len()));
        // USD writes a quaternion's real part first.
        let orientations = frames().map(|frame| {
            let [x, y, z, w] = frame.rotation;
            [w, x, y, z]
        });
        let scales = instances.iter().flat_map(|of_one| of_one.scales());
        self.array("int[] protoIndices", indices, "")?;
        self.array(
            "point3f[] positions",
            frames().map(|frame| frame.position.to_array()),
            "",
        )?;
        self.array("quath[] orientations", orientations, "")?;
        self.array("float3[] scales", scales.map(|scale| scale.to_array()), "")?;

        let mut attributes = AttributesBuilder::default();
        for of_one in &instances {
            attributes.append(&of_one.attributes, 0..of_one.frames.len());
        }
        self.primvars(&attributes.finish())?;

        self.begin("Scope", "prototypes")?;
        for prototype in prototypes {
            self.object(prototype)?;
        }
        self.end()?;
        self.end()
    }

    /// An array attribute. An item of one number is written bare, and a longer one as a tuple.
    fn array<T: Debug, const N: usize>(
        &mut self,
        declaration: &str,
        items: impl IntoIterator<Item = [T; N]>,
        metadata: &str,
    ) -> io::Result<()> {
        write!(self.out, "    {declaration} = [")?;
        for (index, item) in items.into_iter().enumerate() {
            if index > 0 {
                self.out.write_all(b", ")?;
            }
            if N == 1 {
                write!(self.out, "{:?}", item[0])?;
                continue;
            }
            write!(self.out, "({:?}", item[0])?;
            for number in &item[1..] {
                write!(self.out, ", {number:?}")?;
            }
            self.out.write_all(b")")?;
        }
        writeln!(self.out, "]{metadata}")
    }

    /// Opens a prim.
    fn begin(&mut self, prim_type: &str, name: &str) -> io::Result<()> {
        writeln!(self.out, "def {prim_type} \"{name}\"\n{{")
    }

    /// Closes the prim that was opened last.
    fn end(&mut self) -> io::Result<()> {
        writeln!(self.out, "}}")
    }
}

/// The name of an object's prim. It must differ from that of its sibling, the materials' scope.
fn prim_name(object: &Object) -> String {
    let name = plain_name(&object.name);
    if name == material::SCOPE {
        name + "_"
    } else {
        name
    }
}

/// A number that may be NaN, which USD spells in lower case.
struct Number(f32);

impl Debug for Number {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self(number) if number.is_nan() => f.write_str("nan"),
            Self(number) => number.fmt(f),
        }
    }
}
