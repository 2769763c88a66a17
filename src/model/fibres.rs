//! The directions of fibres and sheets.

use super::geometry::Geometry;
use super::notes::Notes;
use super::region::Regions;
use super::{arrays, wall};
use crate::document::{Located, Location};
use crate::error::Result;
use crate::fibres::{Angles, Directions, Fibres, Profile, Signs, Transmural, is_scrambled};
use crate::math::Vec3;
use crate::spec::{self, ArraySource, FibreArrays, OwnAngles, OwnEnds, Rule, Spec, UniformFibres};

/// The fibres of the `[fibres]` table, or the default ones.
pub fn fibres(spec: &Spec, geometry: &Geometry, notes: &mut Notes) -> Result<Fibres> {
    notes.kind(&spec.fibres_in(&[])?);
    let regions = Regions::new(spec, geometry, |region| region.fibres.is_some(), notes)?;
    let tables = regions.each_part(|regions| spec.fibres_in(regions))?;
    let parts = tables.iter().map(|table| source(table, geometry, notes));
    let mut parts = parts.collect::<Result<Vec<_>>>()?;
    Ok(if parts.len() == 1 {
        parts.remove(0)
    } else {
        Fibres::Regional(regions.partition, parts)
    })
}

/// The fibres that the scenario asks for, or else the default ones if the mesh allows any.
pub fn any_fibres(spec: &Spec, geometry: &Geometry, notes: &mut Notes) -> Result<Option<Fibres>> {
    match fibres(spec, geometry, notes) {
        Err(error) if spec.gives_fibres() => Err(error),
        fibres => Ok(fibres.ok()),
    }
}

fn source(table: &Located<spec::Fibres>, geometry: &Geometry, notes: &mut Notes) -> Result<Fibres> {
    let (rule, common, own) = match &table.value {
        spec::Fibres::Uniform(directions) => return uniform(directions),
        spec::Fibres::File(arrays) => return measured(arrays, geometry, notes),
        spec::Fibres::Analytic(angles) => (Rule::Analytic, angles, [&None, &None]),
        spec::Fibres::Laplace(by) => (Rule::Laplace, &*by.lv, [&by.rv, &by.septum]),
        spec::Fibres::Distance(by) => (Rule::Distance, &*by.lv, [&by.rv, &by.septum]),
    };
    if let Some(own) = own.into_iter().flatten().next()
        && !geometry.has_right_ventricle()
    {
        return Err(geometry.no_right_ventricle(&own.location));
    }
    let [rv, septum] = own.map(Option::as_deref);
    Ok(Fibres::Rule {
        wall: wall::by_rule(geometry, rule, &table.location)?,
        angles: Box::new([None, rv, septum].map(|own| angles(common, own))),
    })
}

/// The `common` angles, but for those that one wall has of its `own`.
fn angles(common: &spec::Angles, own: Option<&OwnAngles>) -> Angles {
    let transmural = |[endo, epi]: [f64; 2], own: Option<&OwnEnds>, profile| Transmural {
        endo: own.and_then(|own| own.endo).unwrap_or(endo),
        epi: own.and_then(|own| own.epi).unwrap_or(epi),
        profile,
    };
    let (helix, sheet) = (&common.helix, &common.sheet);
    let profile = own.and_then(|own| own.helix.profile);
    let (own_helix, own_sheet) = own.map(|own| (&*own.helix.ends, &own.sheet)).unzip();
    Angles {
        helix: transmural(
            [helix.endo, helix.epi],
            own_helix,
            profile.unwrap_or(helix.profile),
        ),
        sheet: transmural([sheet.endo, sheet.epi], own_sheet, Profile::Linear),
        transverse: [common.transverse.apex, common.transverse.base],
    }
}

fn uniform(directions: &UniformFibres) -> Result<Fibres> {
    let unit = |vector: &Located<Vec3>| {
        (vector.try_normalize(0.0))
            .ok_or_else(|| vector.error("a direction cannot be zero", "give one such as [1, 0, 0]"))
    };
    let (fibre, mut sheet) = (unit(&directions.fibre)?, Vec3::zeros());
    if let Some(stated) = &directions.sheet_direction {
        sheet = unit(stated)?;
        if sheet.cross(&fibre).norm() < 1e-6 {
            return Err(stated.error(
                "the sheet direction is parallel to the fibre",
                "give one at a right angle to it",
            ));
        }
    }
    Ok(Fibres::Given {
        fibre: Directions::Uniform(fibre),
        sheet: Directions::Uniform(sheet),
    })
}

fn measured(sources: &FibreArrays, geometry: &Geometry, notes: &mut Notes) -> Result<Fibres> {
    let mut read = |source: &Located<ArraySource>, is_fibre: bool| -> Result<Directions> {
        let (axis, mut warnings) = (geometry.axis.filter(|_| is_fibre), Vec::new());
        let (array, signs) = arrays::directions(source, geometry, axis, &mut warnings)?;
        notes.extend(warnings);
        notes.extend(ambiguity(&source.location, &signs, axis.is_some()));
        if is_scrambled(&geometry.given, &array) {
            notes.warn(
                source,
                "neighbours' directions are no more alike than distant ones, so the rows seem to be in \
                 another order than the mesh's; save them in that order, or with the mesh in a .vtu file",
            );
        }
        if is_fibre && *sources.unsigned && !signs.are_arbitrary {
            notes.warn(
                &sources.unsigned,
                "the fibres' signs are consistent, or on the cells, so they need no aligning; remove this key",
            );
        }
        Ok(Directions::Array {
            mesh: geometry.given.clone(),
            array: array.into(),
            flips: signs.flips.into(),
        })
    };
    let fibre = read(&sources.fibre, true)?;
    let mut sheet = Directions::Uniform(Vec3::zeros());
    if let Some(source) = &sources.sheet {
        sheet = read(source, false)?;
        if let (Directions::Array { array: f, .. }, Directions::Array { array: s, .. }) =
            (&fibre, &sheet)
            && f.values == s.values
        {
            return Err(source.error(
                "this is the array of the fibres",
                "name the sheets' own array, or remove the key for tissue without sheets",
            ));
        }
    }
    Ok(Fibres::Given { fibre, sheet })
}

/// Warns where arbitrary signs leave it open which way the directions turn between nodes.
fn ambiguity(source: &Location, signs: &Signs, has_axis: bool) -> Option<String> {
    let way = match has_axis {
        true => "through the circumferential direction",
        false => "the shorter way",
    };
    (signs.are_arbitrary && signs.ambiguous > 0.1).then(|| {
        source.warning(format!(
            "these vectors have arbitrary signs, and in {:.0} % of the cells neighbours lie about 60° or \
             more apart, so they are assumed to turn {way}; give them consistent signs, or one vector for each cell",
            100.0 * signs.ambiguous
        ))
    })
}
