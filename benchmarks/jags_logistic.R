# The logistic model under a fixed-weight power prior, for bench_regression.py.
#
# Current patients are Bernoulli. JAGS has no weighted likelihood, so a historical patient is an
# observed success whose probability is the likelihood to the power of the weight. The glm module
# is loaded, so that JAGS may use its block samplers wherever they apply.
suppressMessages({
  library(rjags)
  load.module("glm", quiet = TRUE)
})
arguments <- commandArgs(trailingOnly = TRUE)
table <- as.matrix(read.csv(arguments[1], header = FALSE))
chains <- as.integer(arguments[3])
now <- table[, 2] == 1

text <- "model {
  for (i in 1:length(y)) {
    y[i] ~ dbern(ilogit(inprod(x[i, ], beta)))
  }
  for (i in 1:length(ones)) {
    ones[i] ~ dbern(pow(ilogit(sign[i] * inprod(z[i, ], beta)), weight[i]))
  }
  for (j in 1:columns) {
    beta[j] ~ dnorm(0, 0.01)
  }
}"
data <- list(
  y = table[now, 1], x = table[now, -(1:2)], columns = ncol(table) - 2,
  ones = rep(1, sum(!now)), sign = 2 * table[!now, 1] - 1, weight = table[!now, 2],
  z = table[!now, -(1:2)]
)
seeds <- lapply(1:chains, function(i) list(.RNG.name = "base::Mersenne-Twister", .RNG.seed = i))

start <- proc.time()
model <- jags.model(textConnection(text), data, seeds, chains, n.adapt = 250, quiet = TRUE)
draws <- coda.samples(model, "beta[2]", as.integer(arguments[4]), progress.bar = "none")
# Processor time, so that a busy machine cannot count against JAGS.
cat((proc.time() - start)[["user.self"]])
write.table(sapply(draws, as.numeric), arguments[2], row.names = FALSE, col.names = FALSE)
