# gstat's automatic fit and ordinary kriging for every case in a folder. Usage: Rscript automatic_fit.R folder
suppressMessages({ library(gstat); library(sp) })
for (path in Sys.glob(file.path(commandArgs(trailingOnly = TRUE), "*-case.csv"))) {
  points <- read.csv(path)
  coordinates(points) <- ~ x + y
  known <- points[points$known == 1, ]
  result <- try(suppressWarnings({
    capture.output(model <- fit.variogram(variogram(value ~ 1, known), vgm(NA, c("Exp", "Sph", "Gau", "Mat"), NA, NA),
                                          fit.kappa = TRUE))
    as.data.frame(krige(value ~ 1, known, points[points$known == 0, ], model, debug.level = 0))
  }), silent = TRUE)
  if (is.data.frame(result)) write.csv(result, sub("-case", "-gstat", path), row.names = FALSE)
}
