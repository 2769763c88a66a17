//! A tissue from its `material` and `contraction` tables.

use super::values::Domain;
use crate::document::{FromNode, HasType, Located, Node};
use crate::error::Result;
use crate::spec::{self, CONTRACTION, ContractionKind, Delay, MATERIAL, Material, Split, TIMING};
use crate::tissue::laws::LAWS;
use crate::tissue::twitch::TWITCHES;
use crate::tissue::{
    Bulk, Contraction, Effect, Parameter, Spread, Symmetry, Tissue, Twitch, Values, Volumetric,
    dispersion, variant,
};

/// A tissue, with what the rest of the model needs to know of it.
pub struct Described {
    pub tissue: Tissue,
    pub symmetry: Symmetry,
    /// The largest active tension, or 0.
    pub tension: f64,
}

/// The time that a protocol gives a tissue.
#[derive(Clone, Copy, PartialEq)]
pub enum Clock {
    None,
    /// With the period, if there are beats.
    Running(Option<f64>),
}

/// Every twitch starts at time 0, until the caller sets the contraction's onset.
pub fn tissue(
    material: &Located<Material>,
    contraction: Option<&Located<spec::Contraction>>,
    clock: Clock,
    domain: Domain,
) -> Result<Described> {
    let (mut values, table) = (Values::default(), material.location.node());
    let timed = clock != Clock::None;
    if let Clock::Running(period) = clock {
        values.period = period;
    }
    domain.load(&mut values, table, &MATERIAL, &[])?;
    let in_time = |key: &Option<Located<Node>>| {
        (key.as_ref().filter(|_| timed)).map_or(0.0.into(), |node| values.of(node))
    };
    let passive = variant::build(LAWS, table, &values)?;
    let (law, unsplit) = match material.split {
        Split::All => (Some(passive.law), None),
        Split::Matrix => (passive.matrix, Some(passive.law)),
    };
    let mut described = Described {
        tissue: Tissue {
            law,
            unsplit,
            bulk: bulk(material, &values)?,
            contraction: None,
            viscosity: in_time(&material.viscosity),
            density: in_time(&material.density),
        },
        symmetry: passive.symmetry,
        tension: 0.0,
    };
    let has_tension = contraction.is_some_and(|own| own.is_stress());
    dispersion::check_use(table, has_tension, &values)?;
    let Some(contraction) = contraction else {
        return Ok(described);
    };
    let skipped = if timed { &["delay"] } else { TIMING };
    domain.load(
        &mut values,
        contraction.location.node(),
        &CONTRACTION,
        skipped,
    )?;
    let twitch = timed.then(|| twitch(contraction, &values)).transpose()?;
    let gain = twitch.as_ref().and_then(|twitch| twitch.gain.clone());
    let effect = effect(contraction, &values, passive.spread, gain)?;
    let mut symmetry = Symmetry::Fibres;
    if let Effect::Stress {
        tension,
        measure,
        spread,
    } = &effect
    {
        described.tension = tension.bounds()[1];
        symmetry = dispersion::tension_symmetry(spread, *measure);
    }
    described.symmetry = described.symmetry.max(symmetry);
    described.tissue.contraction = Some(Contraction {
        effect,
        twitch,
        onset: Parameter::Uniform(0.0),
    });
    Ok(described)
}

/// The tissue of a `[material]` table, with no contraction.
pub fn passive_tissue(material: &Node) -> Result<Tissue> {
    Ok(tissue(
        &Located::read(material)?,
        None,
        Clock::None,
        Domain::Specimen,
    )?
    .tissue)
}

fn bulk(material: &Material, values: &Values) -> Result<Option<Bulk>> {
    match (&material.bulk_modulus, &material.volumetric) {
        (Some(modulus), energy) => Ok(Some(Bulk {
            modulus: values.of(modulus),
            energy: *energy.as_deref().unwrap_or(&Volumetric::Logarithmic),
        })),
        (None, Some(energy)) => Err(energy.error(
            "an incompressible tissue has no volumetric energy",
            "give a `bulk_modulus`, or remove this key",
        )),
        (None, None) => Ok(None),
    }
}

fn twitch(contraction: &Located<spec::Contraction>, values: &Values) -> Result<Twitch> {
    let Some(table) = &contraction.twitch else {
        return Err(contraction.error(
            "under a clock, a contraction needs a `twitch`",
            "add twitch = { kind = \"sine-squared\", duration = 500 }",
        ));
    };
    let twitch = variant::build(TWITCHES, table.node(), values)?;
    if (twitch.feels_stretch || twitch.gain.is_some()) && !contraction.is_stress() {
        let kind = table.node().kind();
        return Err(table.of_kind().error(
            format!("the `{kind}` twitch gives a tension, which active strain does not have"),
            "use kind = \"active-stress\", or a `sine-squared` or `table` twitch",
        ));
    }
    Ok(twitch)
}

/// `gain` is what the twitch has in place of a `tension`.
fn effect(
    contraction: &Located<spec::Contraction>,
    values: &Values,
    spread: Spread,
    gain: Option<Parameter>,
) -> Result<Effect> {
    let lack = || {
        let cure = "add one, such as tension = 100";
        contraction.error("an active stress needs its `tension`", cure)
    };
    Ok(match &contraction.kind {
        ContractionKind::ActiveStrain { shortening } => Effect::Strain {
            shortening: values.of(shortening),
        },
        ContractionKind::ActiveStress {
            tension,
            measure,
            shares,
        } => Effect::Stress {
            tension: (gain.or_else(|| Some(values.of(tension.as_ref()?)))).ok_or_else(lack)?,
            measure: *measure,
            spread: match shares {
                Some(shares) => shared(shares, values, spread)?,
                None => spread,
            },
        },
    })
}

/// `dispersed` is how the material would spread the tension.
fn shared(shares: &Located<[Node; 3]>, values: &Values, dispersed: Spread) -> Result<Spread> {
    let own = shares.each_ref().map(|share| values.of(share));
    if own.each_ref().map(Parameter::bounds) == [[1.0; 2], [0.0; 2], [0.0; 2]] {
        return Ok(dispersed);
    }
    match dispersed {
        Spread::Aligned => Ok(Spread::Shares(own)),
        _ => Err(shares.error(
            "the material's `dispersion` already spreads the tension",
            "remove one of the two keys",
        )),
    }
}

/// The delay at each point, from the points' depth.
pub fn delay(delay: &Located<Delay>, depth: &Parameter, domain: Domain) -> Result<Parameter> {
    let mut values = Values::default();
    domain.load(&mut values, delay.location.node(), &Delay::TYPE, &[])?;
    let (endo, epi) = (values.of(&delay.endo), values.of(&delay.epi));
    let mid = match &delay.mid {
        Some(mid) => values.of(mid),
        None => Parameter::derived([&endo, &epi], |[endo, epi]| 0.5 * (endo + epi)),
    };
    Ok(Parameter::derived(
        [depth, &endo, &mid, &epi],
        |[depth, endo, mid, epi]| {
            mid + (2.0 * depth - 1.0).abs() * (if depth < 0.5 { endo } else { epi } - mid)
        },
    ))
}

#[cfg(test)]
mod tests;
