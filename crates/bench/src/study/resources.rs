//! What a study asks of Slurm.

use std::num::NonZeroUsize;

use serde::Deserialize;

/// The options of `--slurm`, which a study file has as its `[slurm]`.
#[derive(clap::Args, Deserialize, Default, Clone)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Request {
    /// The partition
    #[arg(long, value_name = "NAME", requires = "slurm")]
    partition: Option<String>,

    /// The time limit of each job, as sbatch takes it
    #[arg(long, value_name = "TIME", requires = "slurm")]
    time: Option<String>,

    /// The memory of each job, as sbatch takes it
    #[arg(long, value_name = "SIZE", requires = "slurm")]
    mem: Option<String>,

    /// The account to charge
    #[arg(long, value_name = "NAME", requires = "slurm")]
    account: Option<String>,

    /// The quality of service
    #[arg(long, value_name = "NAME", requires = "slurm")]
    qos: Option<String>,

    /// Any other option for sbatch, such as --gres=gpu:1
    #[arg(
        long = "sbatch-option",
        value_name = "OPTION",
        allow_hyphen_values = true,
        requires = "slurm"
    )]
    sbatch_options: Vec<String>,

    /// The most jobs to have submitted at once [default: as many as the cluster takes]
    #[arg(long, value_name = "N", requires = "slurm")]
    pub(crate) array_size: Option<NonZeroUsize>,
}

impl Request {
    pub(crate) fn options(&self) -> impl Iterator<Item = String> {
        let Self { partition, time, mem, account, qos, .. } = self;
        let named = [
            ("partition", partition),
            ("time", time),
            ("mem", mem),
            ("account", account),
            ("qos", qos),
        ];
        let named = named
            .into_iter()
            .filter_map(|(key, value)| Some(format!("--{key}={}", value.as_ref()?)));
        named.chain(self.sbatch_options.iter().cloned())
    }
}
