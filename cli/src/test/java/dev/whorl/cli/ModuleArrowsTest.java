package dev.whorl.cli;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.library.Architectures.LayeredArchitecture;
import java.util.List;
import org.junit.jupiter.api.Test;

class ModuleArrowsTest {
  /** A module by its package under dev.whorl, and the modules that it may use. */
  private record Layer(String name, List<String> uses) {}

  private static final List<String> INDEX = List.of("device", "index");
  private static final List<Layer> LAYERS =
      List.of(
          new Layer("device", List.of()),
          new Layer("index", List.of("device")),
          new Layer("pmindex", INDEX),
          new Layer("ssdindex", INDEX),
          new Layer("hddindex", INDEX),
          new Layer("flashcache", List.of("device")),
          new Layer("nbd", List.of("device")),
          new Layer("volume", INDEX),
          new Layer("pipeline", List.of("device", "index", "flashcache")),
          new Layer(
              "cli",
              List.of(
                  "device",
                  "index",
                  "pmindex",
                  "ssdindex",
                  "hddindex",
                  "flashcache",
                  "nbd",
                  "volume",
                  "pipeline")));

  static final ImportOption NO_TESTS =
      location -> !location.contains("/test-classes/") && !location.contains("-tests.jar");
  private static final JavaClasses CLASSES =
      new ClassFileImporter().withImportOption(NO_TESTS).importPackages("dev.whorl");

  @Test
  void arrowsRunOneWay() {
    LayeredArchitecture rule = layeredArchitecture().consideringOnlyDependenciesInLayers();
    for (Layer layer : LAYERS) {
      rule = rule.layer(layer.name()).definedBy("dev.whorl." + layer.name() + "..");
    }
    for (Layer layer : LAYERS) {
      rule =
          layer.uses().isEmpty()
              ? rule.whereLayer(layer.name()).mayNotAccessAnyLayer()
              : rule.whereLayer(layer.name())
                  .mayOnlyAccessLayers(layer.uses().toArray(String[]::new));
    }
    rule.ensureAllClassesAreContainedInArchitecture().check(CLASSES);
  }

  /** The API package is no slice: its factories name the steps, and the steps name its types. */
  @Test
  void thePipelinesStepsFormNoCycle() {
    slices().matching("dev.whorl.pipeline.(*)..").should().beFreeOfCycles().check(CLASSES);
  }

  @Test
  void theCommandsPackagesFormNoCycle() {
    slices().matching("dev.whorl.cli.(*)..").should().beFreeOfCycles().check(CLASSES);
  }

  @Test
  void thePipelineAndTheVolumeUseOnlyWhatTheIndexExports() {
    noClasses()
        .that()
        .resideInAnyPackage("dev.whorl.pipeline..", "dev.whorl.volume..")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("dev.whorl.index.*..")
        .check(CLASSES);
  }

  @Test
  void theCommandUsesOnlyWhatTheLibrariesExport() {
    noClasses()
        .that()
        .resideInAPackage("dev.whorl.cli..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(
            "dev.whorl.index.*..",
            "dev.whorl.pipeline.*..",
            "dev.whorl.flashcache.*..",
            "dev.whorl.volume.*..")
        .check(CLASSES);
  }
}
