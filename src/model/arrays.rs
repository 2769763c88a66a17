//! Keys that name an array, in the mesh's file or in another.

use super::geometry::Geometry;
use crate::document::Located;
use crate::error::Result;
use crate::fibres::{LongAxis, Signs};
use crate::mesh::{Array, Mesh, Support, formats};
use crate::names;
use crate::spec::ArraySource;

type SignsOf<'a> = &'a dyn Fn(&Mesh, &Array) -> Signs;

/// The array that `source` names, with `components` finite values at each node or cell of the mesh.
pub fn array(
    source: &Located<ArraySource>,
    geometry: &Geometry,
    components: usize,
) -> Result<Array> {
    read(source, geometry, components, None, &mut Vec::new()).map(|(array, _)| array)
}

/// An array of directions is refined by the `signs_of` it, and then comes with those that the file gave it.
fn read(
    source: &Located<ArraySource>,
    geometry: &Geometry,
    components: usize,
    signs_of: Option<SignsOf>,
    warnings: &mut Vec<String>,
) -> Result<(Array, Option<Signs>)> {
    let (origin, times) = (&geometry.origin, geometry.origin.refinements);
    let given = origin.hexahedra.as_deref().unwrap_or(&geometry.given);
    // An array is read on the mesh of the file, and then refined as that was.
    let ancestor = || (1..times).fold(given.parent(), |mesh, _| mesh.parent());
    let (array, coarse) = match &source.path {
        None if times > 0 && signs_of.is_some() => {
            let (mut array, coarse) = (choose(source, &given.arrays, components)?, ancestor());
            array.values.truncate(match array.on {
                Support::Nodes => components * coarse.nodes.len(),
                Support::Cells => usize::MAX,
            });
            let coarse = Some(coarse).filter(|_| array.on == Support::Nodes);
            (array, coarse)
        }
        None => (choose(source, &given.arrays, components)?, None),
        Some(path) => {
            let coarse = (times > 0).then(ancestor);
            let import = |mesh: &Mesh, rows| {
                formats::import_arrays(path, mesh, rows, (source.location.key(), components))
            };
            let ((arrays, all), coarse) =
                match import(coarse.as_ref().unwrap_or(given), origin.rows.as_deref()) {
                    Ok(found) => (found, coarse),
                    Err(error) if times == 0 => return Err(error),
                    Err(error) => (import(given, None).or(Err(error))?, None),
                };
            let array = choose(source, &arrays, components)?;
            let concerns = |text: &&String| {
                text.contains(&format!("\"{}\"", array.name)) || !text.contains('"')
            };
            warnings.extend(
                all.iter()
                    .filter(concerns)
                    .map(|text| format!("{}: {text}", path.display())),
            );
            (array, coarse)
        }
    };
    let mut first = None;
    let array = match coarse {
        None => array,
        Some(mut mesh) => {
            mesh.arrays.push(array);
            let fine = (0..times).fold(mesh, |mesh, _| {
                let signs = signs_of.map(|signs_of| signs_of(&mesh, &mesh.arrays[0]));
                let fine = mesh.refined_with(signs.as_ref().map(|signs| &signs.flips[..]));
                first = first.take().or(signs);
                fine
            });
            fine.arrays.into_iter().next().expect("arrays are carried")
        }
    };
    match array.values.iter().position(|value| !value.is_finite()) {
        Some(at) => Err(source.error(
            format!(
                "`{}` has no finite value at {}",
                array.name,
                place(&array, given, at / components)
            ),
            "mend the array in its file",
        )),
        None if origin.hexahedra.is_none() => Ok((array, first)),
        None => {
            let arrays = vec![array];
            let mesh = Mesh {
                arrays,
                ..given.clone()
            };
            Ok((mesh.tetrahedra().arrays.remove(0), first))
        }
    }
}

/// The array of the given name; else the only one that fits, or the one named like the key.
fn choose(source: &Located<ArraySource>, arrays: &[Array], components: usize) -> Result<Array> {
    let name = source.name.as_deref();
    let fitting: Vec<&Array> = arrays
        .iter()
        .filter(|array| array.components == components)
        .collect();
    let find =
        |test: &dyn Fn(&str) -> bool| fitting.iter().copied().find(|array| test(&array.name));
    let role = source.location.key().rsplit('.').next().unwrap_or_default();
    let found = match (name, &fitting[..]) {
        (Some(name), _) => find(&|own| own == name).or_else(|| find(&|own| names::same(own, name))),
        (None, [only]) if formats::is_other_direction(&only.name, role) => {
            return Err(source.error(
                format!(
                    "the only vectors here are `{}`, which by that name are no {role}s",
                    only.name
                ),
                format!(
                    "give a file with the {role}s or, if these are meant, add array = \"{}\"",
                    only.name
                ),
            ));
        }
        (None, [only]) => Some(*only),
        (None, _) => formats::direction(arrays, role),
    };
    found.cloned().ok_or_else(|| {
        let names: Vec<&str> = fitting.iter().map(|array| array.name.as_str()).collect();
        let help = if names.is_empty() {
            "it has no such arrays at all".to_owned()
        } else {
            format!("name one of {}", names.join(", "))
        };
        let holder = if source.path.is_some() {
            "file"
        } else {
            "mesh"
        };
        let name = name.map_or("single array".to_owned(), |name| format!("array `{name}`"));
        source.error(
            format!("the {holder} has no {name} of {components} components"),
            help,
        )
    })
}

/// Where an entry of an array lies, for a message.
pub fn place(array: &Array, mesh: &Mesh, index: usize) -> String {
    let (what, node) = if array.on == Support::Nodes {
        ("the node at", index)
    } else {
        ("the cell near", mesh.cell(index)[0] as usize)
    };
    format!("{what} {:.2?} mm", mesh.nodes[node].as_slice())
}

/// An array of vectors that gives every cell a direction, with the signs to interpolate it by.
pub fn directions(
    source: &Located<ArraySource>,
    geometry: &Geometry,
    axis: Option<LongAxis>,
    warnings: &mut Vec<String>,
) -> Result<(Array, Signs)> {
    let signs_of = |mesh: &Mesh, array: &Array| Signs::of(mesh, array, axis);
    let ((array, in_file), mesh) = (
        read(source, geometry, 3, Some(&signs_of), warnings)?,
        &*geometry.given,
    );
    let is_zero = |index: usize| array.values[3 * index..][..3] == [0.0; 3];
    let empty = match array.on {
        Support::Cells => (0..mesh.cell_count()).find(|&cell| is_zero(cell)),
        Support::Nodes => mesh
            .cells()
            .find(|cell| cell.iter().all(|&node| is_zero(node as usize)))
            .map(|cell| cell[0] as usize),
    };
    match empty {
        Some(index) => Err(source.error(
            format!(
                "`{}` is zero around {}",
                array.name,
                place(&array, mesh, index)
            ),
            "give every cell a direction",
        )),
        None => {
            let own = signs_of(mesh, &array);
            let signs = match in_file {
                Some(in_file) => Signs {
                    flips: own.flips,
                    ..in_file
                },
                None => own,
            };
            Ok((array, signs))
        }
    }
}
