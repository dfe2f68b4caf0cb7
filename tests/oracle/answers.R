# gstat's answers to the cases of make_answers.py. Usage: Rscript answers.R question.json answer.json
suppressMessages({ library(gstat); library(sp); library(jsonlite) })
paths <- commandArgs(trailingOnly = TRUE)
question <- read_json(paths[1])

as_points <- function(rows, values = NULL) {
  frame <- as.data.frame(do.call(rbind, lapply(rows, unlist)))
  axes <- names(frame) <- c("x", "y", "z")[seq_len(ncol(frame))]
  frame$drift <- cos(frame$x / 90) + frame$y / 300
  if (!is.null(values)) frame$value <- unlist(values)
  coordinates(frame) <- axes
  frame
}

as_variogram <- function(model, i, j) {
  result <- NULL
  add <- function(...) result <<- if (is.null(result)) vgm(...) else vgm(..., add.to = result)
  for (part in model$structures) {
    sill <- part$sill[[i]][[j]]
    if (part$type == "nugget") { add(sill, "Nug", 0); next }
    a <- as.numeric(unlist(part$ranges))
    anis <- if (length(a) == 2) c(part$azimuth, a[2] / a[1]) else c(part$azimuth, 0, 0, a[2:3] / a[1])
    if (part$type %in% c("linear", "power")) {
      power <- if (part$type == "power") part$exponent else 1
      add(sill / a[1]^power, if (part$type == "power") "Pow" else "Lin", if (part$type == "power") power else 0, anis = anis)
      next
    }
    name <- c(exponential = "Exp", gaussian = "Gau", spherical = "Sph", matern = "Mat", markov = "Mat")[[part$type]]
    add(sill, name, a[1], anis = anis, kappa = switch(part$type, markov = 1.5, matern = part$smoothness, 0.5))
  }
  error <- model$variables[[i]]$measurement_error
  if (!is.null(error)) add(error^2, "Err", 0)
  result
}

as_formula <- function(case, trend) {
  axes <- if (case$data == "3d") "x + y + z" else "x + y"
  squares <- paste("I(x^2) + I(y^2) + I(x * y)", if (case$data == "3d") "+ I(z^2) + I(x * z) + I(y * z)")
  terms <- switch(trend, constant = "1", depth = "z", linear = axes, quadratic = paste(axes, "+", squares))
  as.formula(paste("value ~", terms, if (!is.null(case$drift)) "+ drift"))
}

answer <- function(case) {
  data <- question$data[[case$data]]
  or <- function(value, default) if (is.null(value)) default else value
  job <- NULL
  for (i in seq_along(case$model$variables)) {
    variable <- case$model$variables[[i]]
    points <- as_points(data$variables[[i]]$points, data$variables[[i]]$values)
    job <- gstat(job, variable$name, as_formula(case, variable$trend), points, beta = variable$mean,
                 model = as_variogram(case$model, i, i), nmax = or(case$nearest, Inf),
                 maxdist = as.numeric(or(case$radius, Inf)), nmin = or(case$least, 0), omax = or(case$sector, 0))
    for (j in seq_len(i - 1)) job <- gstat(job, paste0("v", c(j, i) - 1), model = as_variogram(case$model, j, i))
  }
  result <- if (!is.null(case$validate)) gstat.cv(job, verbose = FALSE, debug.level = 0) else
    predict(job, as_points(data$targets), block = as.numeric(unlist(case$block)), debug.level = 0)
  list(estimate = result$v0.pred, variance = result$v0.var)
}

first <- question$data[["2d"]]$variables[[1]]
curves <- variogram(value ~ x + y, as_points(first$points, first$values), alpha = c(30, 120), tol.hor = 22.5,
                    boundaries = c(0, seq(20, 220, 40)))
write_json(list(gstat = unbox(as.character(packageVersion("gstat"))),
                variogram = as.list(as.data.frame(curves)[c("np", "dist", "gamma", "dir.hor")]),
                cases = lapply(question$cases, answer)), paths[2], digits = 12, na = "null")
