package dev.whorl.index;

import static com.tngtech.archunit.library.Architectures.layeredArchitecture;

import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import org.junit.jupiter.api.Test;

class ModuleArrowsTest {
  @Test
  void arrowsRunOneWay() {
    layeredArchitecture()
        .consideringOnlyDependenciesInLayers()
        .layer("device")
        .definedBy("dev.whorl.device..")
        .layer("index-core")
        .definedBy("dev.whorl.index..")
        .whereLayer("device")
        .mayNotAccessAnyLayer()
        .whereLayer("index-core")
        .mayOnlyAccessLayers("device")
        .check(
            new ClassFileImporter()
                .withImportOption(new ImportOption.DoNotIncludeTests())
                .importPackages("dev.whorl"));
  }
}
