# Times JAGS on the MAP and modified power priors, at 50,000 burn-in and 50,000 kept iterations.
# Arguments: the model, the number of runs, then events and n for each historical arm, the control
# arm and the treatment arm. Prints a line for each run: seconds, and the mean risk difference.
suppressMessages(library(rjags))
arguments <- commandArgs(trailingOnly = TRUE)
arms <- matrix(as.numeric(arguments[-(1:2)]), nrow = 2)
trials <- ncol(arms) - 2
data <- list(y = arms[1, ], n = arms[2, ], K = trials)

models <- list(
  map = "model {
    for (k in 1:(K + 1)) {
      link[k] ~ dnorm(mu, 1 / (tau * tau))
      y[k] ~ dbin(ilogit(link[k]), n[k])
    }
    mu ~ dnorm(0, 1e-6)
    tau ~ dnorm(0, 1) T(0, )
    treated ~ dbeta(1, 1)
    y[K + 2] ~ dbin(treated, n[K + 2])
    effect <- treated - ilogit(link[K + 1])
  }",
  # The normalised power prior is a beta distribution given the weights, so JAGS can use conjugacy.
  mpp = "model {
    for (k in 1:K) { weight[k] ~ dbeta(1, 1) }
    control ~ dbeta(1 + inprod(weight, y[1:K]), 1 + inprod(weight, n[1:K] - y[1:K]))
    y[K + 1] ~ dbin(control, n[K + 1])
    treated ~ dbeta(1, 1)
    y[K + 2] ~ dbin(treated, n[K + 2])
    effect <- treated - control
  }"
)

for (run in seq_len(as.integer(arguments[2]))) {
  seconds <- system.time({
    start <- list(.RNG.name = "base::Mersenne-Twister", .RNG.seed = run)
    model <- jags.model(textConnection(models[[arguments[1]]]), data, start, n.adapt = 1000, quiet = TRUE)
    update(model, 49000, progress.bar = "none")
    draws <- jags.samples(model, "effect", 50000, progress.bar = "none")$effect
  })[["elapsed"]]
  cat(seconds, format(mean(draws), digits = 12), "\n")
}
