//! Leaves one correction out, lets random testing find what breaks, and asks why.

use lambdah::{Calculus, Error, PropertyStatus};

fn main() -> Result<(), Error> {
    let uncorrected = Calculus::bundled("lambda-h").without_erratum("check-none");
    let report = uncorrected.clone().test().property("progress").in_mode("forgetful").fail_fast().run()?;
    let calculus = uncorrected.load()?;
    for property in report.properties() {
        let PropertyStatus::Failed(found) = property.status else { continue };
        let Some(program) = found.program else { continue };
        println!("{} fails in {} mode on {program}", property.name, property.mode);
        if let Some(stuck) = calculus.parse(&program)?.in_mode(&property.mode)?.run()?.term.why_stuck()? {
            println!("{stuck}");
        }
    }
    Ok(())
}
