//! `cardiosim mesh`

mod info;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::{Args, Subcommand};

use super::{Source, listing, show, warn};
use crate::error::{Error, Result};
use crate::fibres::{Directions, LongAxis, Signs, cell_means};
use crate::mesh::formats::{self, Import, Imported};
use crate::mesh::{Mesh, Shape, Support};
use crate::model;
use crate::scenario::Scenario;
use crate::spec::UNITS;
pub use info::describe;

/// What a cell takes while it is refined and written.
const BYTES_A_CELL: f64 = 400.0;

#[derive(Subcommand)]
pub enum Command {
    /// Describe a mesh: counts, extent, surfaces, cavities and quality
    Info {
        /// A mesh file, or a scenario (.toml) for its mesh
        file: PathBuf,
        #[command(flatten)]
        reading: Reading,
    },
    /// Write a mesh in another format, with its surfaces, tags and arrays
    Convert {
        /// A mesh file
        file: PathBuf,
        /// The file to write: .vtu or .msh in mm, or CARP's .pts in um
        out: PathBuf,
        #[command(flatten)]
        reading: Reading,
        /// Split each cell into eight, this many times
        #[arg(long, default_value = "0", value_name = "TIMES", value_parser = clap::value_parser!(u8).range(..=10))]
        refine: u8,
        /// Replace the file to write if it exists
        #[arg(long)]
        force: bool,
    },
    /// Write a scenario's mesh with its surfaces, fibres, sheets and segments
    Build {
        #[command(flatten)]
        source: Source,
        /// The file to write, .vtu, .msh or .pts
        #[arg(long, short, default_value = "mesh.vtu", value_name = "FILE")]
        out: PathBuf,
        /// Replace that file if it exists
        #[arg(long)]
        force: bool,
    },
}

#[derive(Args)]
pub struct Reading {
    /// The unit of a mesh file's coordinates [default: um for CARP, else mm]
    #[arg(long, value_parser = UNITS.map(|(name, _)| name), ignore_case = true)]
    unit: Option<String>,
    /// A second file that holds the tags
    #[arg(long, value_name = "FILE")]
    tags: Option<PathBuf>,
    /// The cell array that holds the tags
    #[arg(long, value_name = "NAME")]
    tag_array: Option<String>,
    /// Keep only the cells with these tags or names
    #[arg(long, value_name = "TAG,...", value_delimiter = ',')]
    cells: Vec<String>,
}

impl Reading {
    fn import(&self, file: &Path, may_be_unfit: bool) -> Result<Imported> {
        let is_stated =
            |name| (self.unit.as_ref()).is_some_and(|unit| unit.eq_ignore_ascii_case(name));
        let options = Import {
            unit: UNITS
                .iter()
                .find(|unit| is_stated(unit.0))
                .map(|unit| unit.1),
            tags: self.tags.clone(),
            tag_array: self.tag_array.clone(),
            cells: self.cells.clone(),
            may_be_unfit,
            ..Import::default()
        };
        let imported = formats::import(file, &options)?;
        warn(&imported.warnings);
        Ok(imported)
    }
}

impl Command {
    pub fn execute(&self) -> Result<()> {
        match self {
            Self::Info { file, reading } => info(file, reading),
            Self::Convert {
                file,
                out,
                reading,
                refine,
                force,
            } => {
                if has_extension(file, "toml") {
                    let message =
                        "this is a scenario\n  help: `cardiosim mesh build` writes its mesh";
                    return Err(Error::in_file(file, message));
                }
                let write = writer(out)?;
                let mesh = reading.import(file, false)?.mesh;
                info::outline(file, &mesh, reading.unit.is_some());
                let refused = |why| Error::in_file(file, format!("{why}\n  help: lower --refine"));
                let mesh = mesh
                    .refined_within((*refine).into(), BYTES_A_CELL)
                    .map_err(refused)?;
                save(write, out, &mesh, *force)
            }
            Self::Build { source, out, force } => build(source, out, *force),
        }
    }
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension()
        .is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

fn info(file: &Path, reading: &Reading) -> Result<()> {
    let lines = if has_extension(file, "toml") {
        if reading.unit.is_some()
            || reading.tags.is_some()
            || reading.tag_array.is_some()
            || !reading.cells.is_empty()
        {
            return Err(Error::in_file(
                file,
                "--unit, --tags, --tag-array and --cells are for a mesh file\n  help: a scenario states \
                 them in `mesh.unit`, `mesh.tags`, `mesh.tag_array` and `mesh.cells`",
            ));
        }
        let scenario = Scenario::load_mesh(file, &[])?;
        match scenario.build_part(model::geometry) {
            Ok((geometry, warnings)) => {
                warn(&warnings);
                describe(&geometry)
            }
            Err(error) => {
                let unfit = scenario.spec.mesh.as_deref().and_then(model::unfit_mesh);
                let (file, imported, unit_is_stated) = unfit.ok_or(error)?;
                warn(&imported.warnings);
                info::describe_file(file, imported, unit_is_stated)
            }
        }
    } else {
        info::describe_file(file, reading.import(file, true)?, reading.unit.is_some())
    };
    show(&listing(&lines));
    Ok(())
}

/// It tells what the format had no room for.
type Writer = fn(&Path, &Mesh) -> Result<Vec<String>>;

fn is_carp(out: &Path) -> bool {
    has_extension(out, "pts") || has_extension(out, "elem")
}

fn writer(out: &Path) -> Result<Writer> {
    if has_extension(out, "vtu") {
        Ok(|path, mesh| formats::write_vtu(path, mesh).map(|()| Vec::new()))
    } else if has_extension(out, "msh") {
        Ok(|path, mesh| formats::write_gmsh(path, mesh).map(|()| Vec::new()))
    } else if is_carp(out) {
        Ok(formats::write_carp)
    } else {
        let message = "cannot tell the format from this name\n  help: end it in .vtu, .msh or .pts";
        Err(Error::in_file(out, message))
    }
}

fn save(write: Writer, out: &Path, mesh: &Mesh, force: bool) -> Result<()> {
    let files = if is_carp(out) {
        formats::carp_files(out, mesh)
    } else {
        vec![out.into()]
    };
    if let Some(file) = files.iter().find(|file| file.exists() && !force) {
        let message = "already exists\n  help: choose another name, or replace it with --force";
        return Err(Error::in_file(file, message));
    }
    let by_cells = is_carp(out).then(|| with_directions_on_cells(mesh));
    warn(&write(out, by_cells.as_ref().unwrap_or(mesh))?);
    let straight = (is_carp(out) && mesh.shape == Shape::Tet10).then(|| mesh.linear());
    let (nodes, cells) = (
        straight.as_ref().unwrap_or(mesh).nodes.len(),
        mesh.cell_count(),
    );
    show(&format!(
        "wrote {}: {nodes} nodes, {cells} cells\n",
        out.display()
    ));
    Ok(())
}

/// CARP gives each cell one fibre and one sheet.
fn with_directions_on_cells(mesh: &Mesh) -> Mesh {
    let (given, mut mesh) = (Arc::new(mesh.clone()), mesh.clone());
    for role in ["fibre", "sheet"] {
        let found = formats::direction(&given.arrays, role);
        let Some(array) = found.filter(|array| array.on == Support::Nodes) else {
            continue;
        };
        let axis = LongAxis::find(&given, None, None).filter(|_| role == "fibre");
        let directions = Directions::Array {
            mesh: given.clone(),
            array: array.clone().into(),
            flips: Signs::of(&given, array, axis).flips.into(),
        };
        mesh.arrays.retain(|other| other.name != array.name);
        mesh.arrays
            .push(cell_means(&given, role, |site| directions.at(site)));
    }
    mesh
}

fn build(source: &Source, out: &Path, force: bool) -> Result<()> {
    let write = writer(out)?;
    let scenario = Scenario::load_mesh(&source.scenario, &source.sets)?;
    let ((fibres, anatomy, geometry), warnings) = scenario.build_part(|spec, notes| {
        let geometry = model::geometry(spec, notes)?;
        let anatomy = model::anatomical_arrays(spec, &geometry, has_extension(out, "vtu"), notes)?;
        Ok((
            model::any_fibres(spec, &geometry, notes)?,
            anatomy,
            geometry,
        ))
    })?;
    warn(&warnings);
    let mut mesh = Mesh::clone(&geometry.given);
    for array in anatomy {
        mesh.arrays.retain(|other| other.name != array.name);
        mesh.arrays.push(array);
    }
    match fibres {
        // A cubic cell is written as several.
        Some(fibres) if is_carp(out) && mesh.shape != Shape::Hex64 => {
            for (axis, name) in ["fibre", "sheet"].into_iter().enumerate() {
                let means = cell_means(&mesh, name, |site| fibres.frame(site).column(axis).into());
                mesh.arrays.retain(|array| array.name != name);
                mesh.arrays.push(means);
            }
        }
        Some(fibres) => {
            let frames = fibres.at_nodes(&mesh);
            crate::fibres::attach(&mut mesh, &frames);
        }
        None => {}
    }
    save(write, out, &mesh.plain(), force)
}
