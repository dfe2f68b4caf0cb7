# Writes the public data sets that come with R's gstat and sp packages as x, y, value. Usage: Rscript public_data.R folder
suppressMessages({ library(gstat); library(sp) })
data(meuse); data(jura); data(sic97); data(sic2004); data(walker); data(coalash)
save <- function(name, x, y, value) {
  table <- na.omit(data.frame(x, y, value))
  write.csv(table[!duplicated(table[1:2]), ], file.path(commandArgs(trailingOnly = TRUE), paste0(name, "-data.csv")), row.names = FALSE)
}
for (name in c("zinc", "cadmium", "om")) save(paste0("meuse_", name), meuse$x, meuse$y, log(meuse[[name]]))
save("meuse_elevation", meuse$x, meuse$y, meuse$elev)
soil <- rbind(jura.pred, jura.val)
for (name in c("Co", "Ni", "Cd", "Pb")) save(paste0("jura_", name), soil$Xloc * 1000, soil$Yloc * 1000, log(soil[[name]]))
save("sic97_rainfall", coordinates(sic_full)[, 1], coordinates(sic_full)[, 2], sic_full$rainfall)
dose <- rbind(sic.val, sic.test)
save("sic2004_dose", dose$x, dose$y, dose$dayx)
save("walker_V", coordinates(walker)[, 1], coordinates(walker)[, 2], walker$V)
save("coal_ash", coalash$x, coalash$y, coalash$coalash)
